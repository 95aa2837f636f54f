"""Running a study from the command line: its progress, what it prints and the files it leaves."""

import argparse
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any, Literal

from msgspec.structs import replace

from planner_app.api.studies import Findings
from planner_app.cli.progress import progress_bar
from planner_app.cli.study_scenarios import require_project
from planner_app.errors import InputError
from planner_app.files import open_project, save_project
from planner_app.project.editing import scenario_edits as edits
from planner_app.project.project import Plans, Project
from planner_app.project.scenarios import Scenario
from planner_app.study.comparison import Case, Comparison
from planner_app.study.reversals import Contraflow, advice_scenario
from planner_app.study.road_labels import links_named
from planner_app.study.sensitivity import Sensitivity, Spread, evenly
from planner_app.study.study import Study, run_study
from planner_app.study.weakest import WeakestLinks

_MARKS: dict[str | None, Literal["", ".", ","]] = {None: "", "point": ".", "comma": ","}
_INTERRUPTED = 130  # as shells report Ctrl+C
_LEAST_SECONDS_BETWEEN_WRITES = 2


def run_named_study(arguments: argparse.Namespace) -> int:
    project, plans = open_project(arguments.file)
    study = _study(arguments, project, plans)
    if arguments.out:
        arguments.out.mkdir(parents=True, exist_ok=True)
    findings: list[Any] = []
    so_far = Findings(arguments.study, study, findings)
    try:
        _collect(study, arguments, findings)
    except KeyboardInterrupt:
        print(f"Interrupted, with {len(findings):,} results in.", file=sys.stderr)
        return _INTERRUPTED
    finally:
        if findings:
            if arguments.out:
                so_far.save_tables(arguments.out, decimal_mark=_MARKS[arguments.decimal])
            print(so_far)
            _save(arguments, project, plans, findings)
    if arguments.out and findings:
        so_far.save_pictures(arguments.out)
    if isinstance(study, Comparison):
        solved = [case for case in study.cases(findings) if case.solved.plan.is_complete]
        return int(len(solved) < len(study.names))
    return 0


def _study(arguments: argparse.Namespace, project: Project, plans: Plans) -> Study[Any]:
    """What cannot be saved is refused now, and not after the work."""
    if arguments.study == "compare":
        if arguments.save:
            require_project(arguments.file)
        names = list(dict.fromkeys(edits.find_scenario(project, typed) for typed in arguments.scenario))
        return Comparison(project, names or edits.scenario_names(project), plans)
    problem = project.problem(edits.find_scenario(project, arguments.scenario))
    if arguments.study == "contraflow":
        if arguments.save_as is not None:
            require_project(arguments.file)
            edits.with_new_scenario(project, Scenario(arguments.save_as))
        protected = {link for road in arguments.protect for link in links_named(problem, road)}
        return Contraflow(problem, arguments.most, protected)
    if arguments.study == "weakest":
        return WeakestLinks(problem, arguments.by)
    if arguments.study == "spread":
        shares = arguments.population / 100, arguments.capacity / 100
        return Spread(problem, arguments.draws, arguments.seed, *shares, arguments.delay)
    if arguments.vary == "delay":
        if not arguments.values:
            raise InputError(f"--vary delay needs --values: the delays to try, in {problem.time_unit}.")
        return Sensitivity(problem, "delay", arguments.values)
    if arguments.vary == "speed" and 0 in (arguments.values or ()):
        raise InputError("--values: a speed must be more than 0 %.")
    return Sensitivity(
        problem, arguments.vary, [each / 100 for each in arguments.values or evenly(50, 150, 11)]
    )


def _collect(study: Study[Any], arguments: argparse.Namespace, findings: list[Any]) -> None:
    """The tables are written now and then on the way, so that even a crash leaves most of the work."""
    due = time.monotonic() + _LEAST_SECONDS_BETWEEN_WRITES
    with (
        _termination_as_interrupt(),
        progress_bar() as progress,
        closing(
            run_study(study, cores=arguments.cores, scheduler=arguments.scheduler, progress=progress)
        ) as found,
    ):
        for finding in found:
            findings.append(finding)
            if arguments.out and (now := time.monotonic()) > due:
                Findings(arguments.study, study, findings).save_tables(
                    arguments.out, decimal_mark=_MARKS[arguments.decimal]
                )
                due = now + max(_LEAST_SECONDS_BETWEEN_WRITES, 20 * (time.monotonic() - now))


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


def _save(arguments: argparse.Namespace, project: Project, plans: Plans, findings: list[Any]) -> None:
    if arguments.study == "compare" and arguments.save:
        solved = {case.name: case.solved for case in findings if isinstance(case, Case)}
        save_project(arguments.file, project, plans | solved)
    elif arguments.study == "contraflow" and arguments.save_as and findings[-1].reversals:
        studied = edits.find_scenario(project, arguments.scenario)
        scenario = advice_scenario(project, studied, findings[-1])
        scenario = replace(scenario, name=arguments.save_as.strip())
        save_project(arguments.file, edits.with_new_scenario(project, scenario, studied), plans)
        print(f'\nAdded the scenario "{scenario.name}".')
