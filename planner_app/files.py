"""Opening and saving a project as either kind of file, by its ending."""

from pathlib import Path

from planner_app.errors import InputError
from planner_app.project.project import Plans, Project

PROJECT_SUFFIX = ".clearway"
PROBLEM_SUFFIX = ".json"


def open_project(path: Path, *, validated: bool = True) -> tuple[Project, Plans]:
    """With `validated` off, a problem file's unfinished task or bad values are let through."""
    if _is_project(path):
        from planner_app.store.project_file import load

        return load(path)
    from planner_app.formats.problem_file import read_with_warnings

    problem, warnings = read_with_warnings(path, validated=validated)
    return Project(base=problem, warnings=warnings), {}


def save_project(path: Path, project: Project, plans: Plans | None = None) -> None:
    """A problem file holds the base problem with its zones and hazards applied, and no plan."""
    if _is_project(path):
        from planner_app.store.project_file import save

        save(path, project, plans or {})
    else:
        from planner_app.formats.problem_file import write_problem

        write_problem(path, project.problem(), project.warnings)


def _is_project(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix not in (PROJECT_SUFFIX, PROBLEM_SUFFIX):
        raise InputError(
            f"{path}: the name must end in {PROJECT_SUFFIX} for a project or {PROBLEM_SUFFIX} for a problem "
            "file. Other formats are read by `clearway import`."
        )
    return suffix == PROJECT_SUFFIX
