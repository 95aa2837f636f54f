"""Which roads a study's map marks, and how, for the window and for pictures alike."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from planner_app.study import tables
from planner_app.study.comparison import Case
from planner_app.study.tables import stranded_text
from planner_app.study.weakest import RoadLoss, change_title
from solver import Problem
from solver.analysis.contraflow import Advice
from solver.model import phrases

# Okabe and Ito's colours.
_VERMILION, _ORANGE, _PURPLE, _BLUE, _GREEN = "#d55e00", "#e69f00", "#cc79a7", "#2f8fd0", "#009e73"

# From which share of the largest value a road is drawn how wide.
_BANDS = ((0.5, 6.0), (0.15, 3.5), (0.0, 1.8))
_LEAST_SHARE_OF_TRAFFIC = 0.05


class Group(NamedTuple):
    text: str
    links: Collection[str]
    colour: str
    width: float
    is_dashed: bool = False


class Highlights(NamedTuple):
    problem: Problem
    title: str
    groups: list[Group]  # the most important first; none is empty
    notes: dict[str, str]  # a line about a link, by its id


def loss_highlights(problem: Problem, losses: Sequence[RoadLoss]) -> Highlights:
    wording = tables.change_wording(problem)
    harm, notes = dict[str, float](), dict[str, str]()
    stranding, vital = list[str](), list[str]()
    for loss in (loss for loss in losses if loss.matters):
        if loss.leaves_no_plan:
            vital += loss.road.links
            note = "no plan exists"
        elif loss.stranded:
            stranding += loss.road.links
            note = f"{stranded_text(problem, loss.stranded)} stranded"
        else:
            harm |= dict.fromkeys(loss.road.links, loss.harm)
            note = f"{change_title(problem).lower()} {tables.signed(wording)(loss.change or 0)}"
        notes |= dict.fromkeys(loss.road.links, f"If lost: {note}")
    groups = [
        Group("No plan exists", vital, _PURPLE, 6),
        *_banded(harm, max(harm.values(), default=0), (_VERMILION, _VERMILION, _ORANGE), "{} worse", wording),
        Group("Some are stranded", stranding, _PURPLE, 3),
    ]
    return Highlights(problem, "If the road is lost", [group for group in groups if group.links], notes)


def advice_highlights(problem: Problem, advice: Advice, protected: Collection[str]) -> Highlights:
    groups = [Group("Reverse", advice.links, _VERMILION, 7), Group("Protected", protected, _GREEN, 4, True)]
    return Highlights(problem, "Contraflow", [group for group in groups if group.links], {})


def difference_highlights(case: Case, against: Case) -> Highlights:
    """What each link carries over the whole plan, less what it does in the other."""
    problem = case.solved.problem

    def amount(value: float) -> str:
        return phrases.amount(problem, round(value) if value > 10 else value)

    changes = {link: case.carried.get(link, 0) - against.carried.get(link, 0) for link in problem.link_index}
    largest = max(map(abs, changes.values()), default=0)
    changes = {link: each for link, each in changes.items() if abs(each) > largest * _LEAST_SHARE_OF_TRAFFIC}
    more = {link: change for link, change in changes.items() if change > 0}
    less = {link: -change for link, change in changes.items() if change < 0}
    groups = [
        *_banded(more, largest, (_VERMILION,) * 3, "{} more", amount),
        *_banded(less, largest, (_BLUE,) * 3, "{} fewer", amount),
    ]
    notes = {
        link: f"{tables.signed(amount)(change)} against {against.title}" for link, change in changes.items()
    }
    return Highlights(problem, f"{case.title} against {against.title}", [g for g in groups if g.links], notes)


def _banded(
    values: dict[str, float],
    largest: float,
    colours: Sequence[str],
    text: str,
    wording: Callable[[float], str],
) -> Iterator[Group]:
    ceiling = largest
    for (share, width), colour in zip(_BANDS, colours, strict=True):
        band = {link: value for link, value in values.items() if largest * share < value <= ceiling}
        ceiling = largest * share
        yield Group(f"Up to {text.format(wording(max(band.values(), default=0)))}", list(band), colour, width)
