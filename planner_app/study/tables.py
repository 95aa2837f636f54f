"""A study's results as one table that serves the screen, the terminal and CSV."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from planner_app.project.fields.jobs import counted_up, time_taken
from planner_app.study.workers import Failure
from solver import Problem
from solver.analysis.score import Score
from solver.model import phrases

Cell = str | float | None


class Column(NamedTuple):
    key: str  # its name in a CSV file; empty to leave it out of those
    title: str  # its name for people; empty to leave it out of what they see
    wording: Callable[[Any], str] = str

    @property
    def is_text(self) -> bool:
        return self.wording is str


class Table(NamedTuple):
    columns: tuple[Column, ...]
    rows: list[tuple[Cell, ...]]

    def for_people(self) -> "Table":
        """Without the columns that are for scripts, and those with nothing in them."""
        shown = [
            place
            for place, column in enumerate(self.columns)
            if column.title and any(self.text(row, place) for row in range(len(self.rows)))
        ]
        return self._only(shown)

    def for_csv(self) -> "Table":
        return self._only([place for place, column in enumerate(self.columns) if column.key])

    def text(self, row: int, column: int) -> str:
        value = self.rows[row][column]
        return (
            "" if value is None else value if isinstance(value, str) else self.columns[column].wording(value)
        )

    def texts(self) -> list[list[str]]:
        return [
            [self.text(row, column) for column in range(len(self.columns))] for row in range(len(self.rows))
        ]

    def aligned(self) -> list[str]:
        """As lines for a terminal; none if it has no rows."""
        lines = [[column.title.replace("\n", " ") for column in self.columns], *self.texts()]
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        sides = [str.ljust if column.is_text else str.rjust for column in self.columns]
        return [
            "  ".join(
                side(cell, width) for side, cell, width in zip(sides, line, widths, strict=True)
            ).rstrip()
            for line in (lines if self.rows else ())
        ]

    def _only(self, places: list[int]) -> "Table":
        rows = [tuple(row[place] for place in places) for row in self.rows]
        return Table(tuple(self.columns[place] for place in places), rows)


def value_column(problem: Problem) -> Column:
    """The figure by which this problem's scores are judged."""
    return {
        "time": Column("horizon", "Clearance time", partial(time_taken, problem)),
        "cost": Column("cost", "Cost", partial(phrases.money, problem)),
        "moved": Column("moved", "Amount moved", partial(phrases.amount, problem)),
    }[problem.task.traits.objective]


def change_wording(problem: Problem) -> Callable[[float], str]:
    """A difference of times is not rounded up, which would make seconds look like a minute."""
    is_time = problem.task.traits.objective == "time"
    return partial(phrases.rough_duration, problem) if is_time else value_column(problem).wording


def stranded_text(problem: Problem, amount: float) -> str:
    return phrases.amount(problem, counted_up(problem, amount))


def stranded_column(problem: Problem, key: str = "stranded", title: str = "Stranded") -> Column:
    return Column(key, title, lambda amount: stranded_text(problem, amount) if amount else "")


def score_columns(problem: Problem) -> tuple[Column, ...]:
    return value_column(problem), stranded_column(problem), Column("note", "Note")


def score_cells(score: Score | Failure) -> tuple[Cell, ...]:
    if isinstance(score, Failure):
        return None, None, remark(score)
    return score.value, score.stranded, remark(score)


def remark(score: Score | Failure) -> str:
    if isinstance(score, Failure):
        return f"not solved: {score.cause}"
    if score.value is None:
        return f"no plan exists. {score.obstacle}" if score.obstacle else "no plan exists"
    return "" if score.is_proved else "approximate"


def order_caveat(problem: Problem) -> str:
    """To end a headline: `measure` scores an order by its bound, which is not the time that `solve` gives."""
    caveat = " These figures are for plans with no limit on splits; the order may do worse."
    return caveat * problem.task.is_order


def score_phrase(problem: Problem, score: Score) -> str:
    """1 h 5 min; or 1 h 5 min with 40 vehicles stranded."""
    if score.value is None:
        return "no plan"
    stranded = f" with {stranded_text(problem, score.stranded)} stranded" if score.stranded else ""
    return value_column(problem).wording(score.value) + stranded


def signed(wording: Callable[[float], str]) -> Callable[[float], str]:
    return lambda change: f"{'+' if change > 0 else '−'}{wording(abs(change))}" if change else "none"


def difference(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else round(first - second, 9)
