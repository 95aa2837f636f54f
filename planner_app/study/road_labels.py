"""The roads that a planner means by what they type."""

from planner_app.errors import InputError
from solver import Problem


def links_named(problem: Problem, typed: str) -> list[str]:
    """The link with this id, or else all with this name or road class, in any letter case."""
    if typed in problem.link_index:
        return [typed]
    plain = typed.strip().casefold()
    links = [link.id for link in problem.links if plain in (link.name.casefold(), link.road_class.casefold())]
    if not (plain and links):
        raise InputError(f'No link has "{typed}" as its id, name or road class.')
    return links
