"""The ids that a layer gives to the parts and copies of nodes and links, and the way back to the real."""

from collections.abc import Iterable
from typing import NamedTuple


class PartNames(NamedTuple):
    mark: str  # follows the real id; one for each layer, and no id that a person types holds it

    def real(self, name: str) -> str:
        return name.partition(self.mark)[0]

    def distinct(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(self.real, names)))

    def summed(self, amounts: dict[str, float]) -> dict[str, float]:
        summed: dict[str, float] = {}
        for name, amount in amounts.items():
            summed[self.real(name)] = summed.get(self.real(name), 0) + amount
        return summed
