"""Why an amount is stranded, in the words that every method uses."""

from solver.model import phrases
from solver.model.problem import Problem

NO_ROAD = "no road"
CLOSES_TOO_EARLY = "road closes too early"
SHELTERS_FULL = "shelters full"
TOO_LATE = "not enough time"
NO_SUPPLY = "not enough supply"
NO_ROOM = "no room to wait"
CAUGHT = "caught by a hazard"
IN_DANGER = "a hazard reaches it"  # of a demand that is to be met

_OUTCOMES = ("cannot get out of", "cannot be delivered to")
_SUBJECTS = (("this district holds", "these districts hold"), ("this place needs", "these places need"))


def stranded_note(
    problem: Problem, stranded: dict[str, float], reasons: dict[str, str], *, at_sinks: bool
) -> str:
    """One sentence that names who is stranded and why, the largest amounts first."""
    places: dict[str, dict[str, None]] = {}
    for node_id in sorted(stranded, key=lambda node_id: -stranded[node_id]):
        node = problem.node(node_id)
        places.setdefault(reasons[node_id], {})[node.name or node.zone or node.id] = None
    parts = "; ".join(f"{phrases.listing(list(names))} ({reason})" for reason, names in places.items())
    return f"{phrases.amount(problem, sum(stranded.values()))} {_OUTCOMES[at_sinks]} {parts}."


def is_stranded_note(note: str) -> bool:
    return any(f" {outcome} " in note for outcome in _OUTCOMES)


def caught_note(problem: Problem, caught: dict[str, float]) -> str:
    """One sentence that names where people are caught, the largest amounts first."""
    nodes = map(problem.node, sorted(caught, key=lambda node_id: -caught[node_id]))
    names = phrases.listing(list({node.zone or node.label: None for node in nodes}))
    return f"{phrases.amount(problem, sum(caught.values()))} cannot leave {names} before a hazard arrives."


def deadline_note(
    problem: Problem, nodes: list[int], wanted: float, possible: float, *, at_sinks: bool
) -> str:
    """One sentence on the terminals, given by their places, that make a deadline impossible."""
    names = list({problem.nodes[node].zone or problem.nodes[node].label: None for node in nodes})
    subject, verb = _SUBJECTS[at_sinks][len(names) > 1], "arrive" if at_sinks else "leave"
    amounts = f"{phrases.amount(problem, wanted)} and at most {phrases.amount(problem, possible)}"
    return f"{phrases.listing(names)}: {subject} {amounts} can {verb} by then."
