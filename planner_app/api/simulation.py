"""A plan tried in the traffic simulator SUMO, which the extra `traffic` installs."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner_app.api import PathLike
from planner_app.api.results import Result, Subject, posed, solve
from planner_app.atomic import replacing
from planner_app.errors import InputError
from planner_app.project.scenarios import BASE
from solver.progress import Report, ignore

if TYPE_CHECKING:
    from planner_app.traffic.outcome import Kind, Run
    from planner_app.traffic.study import Simulated


@dataclass(frozen=True, repr=False)
class Simulation:
    """What happened in traffic. Printed, it says so in a few sentences."""

    result: Result
    """The plan. Its charts now include "simulation" and "queues", and its report has a section on them."""
    simulated: Simulated

    def __repr__(self) -> str:
        from planner_app.traffic.findings import verdict

        return "\n".join(verdict(self.result.problem, self.simulated.runs))

    @property
    def summary(self) -> dict[str, Any]:
        """The contents of simulation.json: the figures of the first seed, and under "runs" those of all."""
        study, runs = self.simulated
        runs = sorted(
            (run for run in runs if run.seed), key=lambda run: (study.kinds.index(run.kind), run.seed)
        )
        is_directed = runs[0].kind == "simulated"
        return {
            "planned": study.plan.horizon if is_directed else None,
            **_figures(runs[0]),
            "time_unit": study.problem.time_unit,
            "model": "mesoscopic" if study.is_mesoscopic else "microscopic",
            "sumo": runs[0].version,
            "posts": [post.node for post in runs[0].posts],
            "runs": [{"no_plan": run.kind == "no plan", "seed": run.seed, **_figures(run)} for run in runs],
        }


def _figures(run: Run) -> dict[str, Any]:
    times = {f"time_{part}": run.time(part) for part in (50, 90, 100)} | {"last_arrival": run.last}
    return times | {
        name: getattr(run, name) for name in ("vehicles", "unfinished", "teleported", "endangered")
    }


def simulate(
    subject: Result | Subject,
    scenario: str = BASE,
    *,
    out: PathLike | None = None,
    no_plan: bool = False,
    compare: bool = False,
    mesoscopic: bool = False,
    seeds: int = 1,
    cores: int | None = 1,
    scheduler: str = "",
    progress: Report = ignore,
    **task: Any,
) -> Simulation:
    """Run a result's plan in SUMO; or solve first, with further keywords as for `solve`.

    `no_plan` runs the case in which nobody is directed instead, and `compare` runs both. `out` is a folder
    for simulation.json and SUMO's own files. `cores` and `scheduler` run the further `seeds`, as in a study.
    """
    from planner_app.study.study import run_study
    from planner_app.traffic import study
    from planner_app.traffic.sumo import find_sumo

    if not isinstance(seeds, int) or seeds < 1:
        raise InputError(f"seeds must be a whole number, 1 or more; not {seeds!r}.")
    if isinstance(subject, Result) and (task or scenario != BASE):
        raise InputError(
            "A result is simulated as it stands. To change its scenario or task, give its project."
        )
    if not isinstance(subject, Result):
        project, scenario, problem = posed(subject, scenario, **task)
        study.check_simulable(problem)
        find_sumo()  # before a long solve
        subject = solve(project, scenario, progress=progress, **task)
    both: tuple[Kind, ...] = ("no plan", "simulated") if no_plan else ("simulated", "no plan")
    folder = None if out is None else Path(out)
    if folder:
        (folder / "simulation.json").unlink(missing_ok=True)
    asked = study.Simulation(subject.problem, subject.plan, both[: 1 + compare], mesoscopic, seeds, folder)
    runs = list(run_study(asked, cores=cores, scheduler=scheduler, progress=progress))
    subject.review.simulated = study.Simulated(asked, runs)
    simulation = Simulation(subject, subject.review.simulated)
    if folder:
        with replacing(folder / "simulation.json") as draft:
            draft.write_text(json.dumps(simulation.summary, indent=2) + "\n", encoding="utf-8")
    return simulation
