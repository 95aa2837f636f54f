"""What the runs of a simulation show, in sentences, a table and marks for the map."""

import math
from collections.abc import Sequence
from functools import partial

from planner_app.study.highlights import Group, Highlights
from planner_app.study.tables import Column, Table
from planner_app.traffic.case import PATIENCE, PERIOD
from planner_app.traffic.outcome import Kind, Run
from solver import Problem
from solver.model import phrases

TITLES: dict[Kind, str] = {"planned": "Planned", "simulated": "Plan in traffic", "no plan": "No plan"}

_HOLDS = 0.1  # the share by which the simulated time may exceed the planned
_GAIN = 0.03  # and the share of the time that counts as beating no plan, rather than as chance
_QUEUES = ((30, "#d55e00", 6.0), (15, "#e69f00", 4.0), (5, "#cc79a7", 2.5))  # least vehicles, colour, width


def typical(runs: Sequence[Run]) -> dict[Kind, Run]:
    """For each kind, its middle run; the worse of two."""
    groups = {kind: sorted((run for run in runs if run.kind == kind), key=_loss) for kind in TITLES}
    return {kind: group[len(group) // 2] for kind, group in groups.items() if group}


def is_sound(runs: Sequence[Run]) -> bool:
    """Whether the plan held in traffic, with everyone safe."""
    shown = typical(runs)
    if not (run := shown.get("simulated")) or run.unfinished or run.teleported or run.endangered:
        return False
    return run.last <= shown["planned"].last * (1 + _HOLDS)


def verdict(problem: Problem, runs: Sequence[Run]) -> list[str]:
    shown, said = typical(runs), []
    if run := shown.get("simulated"):
        planned = shown["planned"].last
        posts = f"{len(run.posts) or 'no'} control post{'s' * (len(run.posts) != 1)}"
        said.append(f"In traffic, with {posts}, {_course(problem, run, runs)}.")
        change = round(100 * (run.last / planned - 1)) if planned and not run.unfinished else 0
        gap = f"{abs(change)} % {'more' if change > 0 else 'less'} than" if change else "the same as"
        stated = f"That is {gap} the {phrases.minutes(problem, planned)} planned. " * (not run.unfinished)
        said.append(stated + ("The plan holds." if is_sound(runs) else "The plan does not hold."))
        if not (problem.task.junctions or is_sound(runs)):
            said.append("It lets junctions pass any amount; solve with junctions for a plan that fits them.")
    if rival := shown.get("no plan"):
        said.append(f"With no plan, {_course(problem, rival, runs)}.")
    if run and rival:
        said.append(_comparison(problem, run, rival))
    return said or ["Simulating…"]


def _course(problem: Problem, run: Run, runs: Sequence[Run]) -> str:
    time = phrases.minutes(problem, run.last)
    text = f"all arrive in {time}"
    if run.unfinished:
        text = f"{run.unfinished:,} of {run.vehicles:,} vehicles never arrive"
        text += f", and the rest take {time}" * bool(len(run.arrivals))
    ends = [each.last for each in runs if each.kind == run.kind]
    first, last = (phrases.minutes(problem, end) for end in (min(ends), max(ends)))
    asides = [
        f"{first} to {last} over {len(ends)} seeds" * (len(ends) > 1),
        f"{run.teleported:,} were teleported out of jams, so the true time is longer" * bool(run.teleported),
        f"about {run.endangered:,} are on a road when a hazard reaches it" * bool(run.endangered),
    ]
    return f"{text} ({'; '.join(filter(None, asides))})" if any(asides) else text


def _comparison(problem: Problem, run: Run, rival: Run) -> str:
    if (saved := _loss(rival)[0] - _loss(run)[0]) > 0:
        return f"The plan gets {saved:,} more vehicles to safety."
    gain = phrases.whole_minutes(problem, rival.last) - phrases.whole_minutes(problem, run.last)
    if saved == 0 and gain > 0 and run.last < rival.last * (1 - _GAIN):
        return f"The plan saves {phrases.minutes(problem, gain)}."
    return "Here the plan does not beat having no plan."


def _loss(run: Run) -> tuple[int, float]:
    return run.unfinished + run.endangered, run.last


def table(problem: Problem, runs: Sequence[Run]) -> Table:
    minutes, kinds = partial(phrases.minutes, problem), list(TITLES)
    has_seeds = any(run.seed > 1 for run in runs)
    columns = (
        Column("case", "Case"),
        Column("seed", "Seed" * has_seeds, phrases.number),
        Column("time_50", "", minutes),
        Column("time_90", "90 % by", minutes),
        Column("time_100", "100 % by", minutes),
        Column("vehicles", "", phrases.number),
        Column("unfinished", "Unfinished", phrases.number),
        Column("teleported", "Teleported", phrases.number),
    )
    rows = [
        (
            TITLES[run.kind],
            run.seed or None,
            *map(run.time, (50, 90, 100)),
            run.vehicles,
            run.unfinished,
            run.teleported if run.seed else None,
        )
        for run in sorted(runs, key=lambda run: (kinds.index(run.kind), run.seed))
    ]
    return Table(columns, list(rows))


def queue_highlights(problem: Problem, runs: Sequence[Run]) -> Highlights:
    queues = run.queues if (run := typical(runs).get("simulated")) else ()
    groups, most = [], math.inf
    for least, colour, width in _QUEUES:
        if links := [queue.link for queue in queues if least <= queue.vehicles < most]:
            groups.append(Group(f"{least} vehicles or more", links, colour, width))
        most = least
    notes = {
        queue.link: f"{queue.vehicles:.0f} queue here beyond the plan, {phrases.when(problem, queue.time)}"
        for queue in queues
    }
    return Highlights(problem, "Queues beyond the plan", groups, notes)


def assumptions(runs: Sequence[Run], *, is_mesoscopic: bool) -> list[str]:
    shown, version = typical(runs), max((run.version for run in runs), default="")
    model = "mesoscopic model, which is rough where roads jam" if is_mesoscopic else "microscopic model"
    said = [
        f"SUMO {version} ran its {model}, with its default cars and drivers. A road passes what its lanes "
        "and speed allow there, which on a side street is more than its stated capacity."
    ]
    if "simulated" in shown:
        said.append(
            "With the plan, drivers leave when it has them leave and keep to its routes, unless they find a "
            "road closed. Only the control posts are managed. Nobody is lifted out of a queue, unless a "
            "closure leaves them no way on."
        )
    if "no plan" in shown:
        said.append(
            "With no plan, everyone leaves when ready for the nearest shelter that will have room, or else "
            "for any exit. Drivers know all queues and closures, and think again every "
            f"{PERIOD // 60} minutes. Junctions keep their ordinary control. Whoever stands at the head of a "
            f"lane for {PATIENCE // 60} minutes is teleported on."
        )
    return said
