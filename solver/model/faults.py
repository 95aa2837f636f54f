"""What is wrong with a problem, and where."""

from typing import Literal, NamedTuple

Subject = Literal["problem", "task", "node", "link"]


class Fault(NamedTuple):
    subject: Subject
    id: str
    field: str
    cause: str

    def __str__(self) -> str:
        place = f'{self.subject} "{self.id}"' if self.id else self.subject
        return f"{place}, {self.field}: {self.cause}" if self.field else f"{place}: {self.cause}"


class ProblemError(ValueError):
    """The problem is malformed or cannot be attempted. Having no solution is a status, not this."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault)
        self.fault = fault
