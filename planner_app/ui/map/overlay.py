"""How other parts of the window draw on the map: they describe, and the map paints.

    loaded = Strokes(links=np.flatnonzero(load > 0.9), colour="#d55e00", width=4)
    key = LegendEntry("Full", "#d55e00")
    host.map_view.set_overlay("load", Overlay(solved.problem, strokes=(loaded,), legend=(key,)))

Setting an overlay again replaces it, which is quick enough for playback, since the network under it is
not drawn again. Colours are "#rrggbb" or "#aarrggbb"; set them anew when the theme changes.
"""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import shapely

from solver import Problem
from solver.model import Floats, Ints

Shape = Literal["circle", "ring", "square", "diamond", "triangle", "cross", "shelter", "exit"]


class Strokes(NamedTuple):
    """Links in one colour. Each way of a two-way street keeps to its own side."""

    links: Ints  # places in the overlay's problem
    colour: str
    width: float | Floats = 3  # pixels, or one for each link; narrowed when the view is crowded
    dashed: bool = False
    has_arrows: bool = False


class Fill(NamedTuple):
    """Ground in one colour, under all strokes and marks."""

    ground: shapely.Geometry  # in drawing coordinates
    colour: str


class Marks(NamedTuple):
    """Nodes with one shape and colour."""

    nodes: Ints  # places in the overlay's problem
    colour: str
    shape: Shape = "circle"
    size: float | Floats = 12  # pixels across, or one for each node; shrunk when the view is crowded
    level: Floats | None = None  # for a gauge: how far up each is filled, from 0 to 1
    labels: Sequence[str] = ()  # one for each node, the most important first; shown where there is room


class Badge(NamedTuple):
    """A number in a disc, halfway along a link or at a node."""

    link: int  # its place in the overlay's problem
    number: int
    name: str = ""  # shown beside it while the map is too far out to name its links
    node: int | None = None  # in place of the link


class LegendEntry(NamedTuple):
    text: str
    colour: str
    symbol: Shape | Literal["line", "dashed", "area", "hatched"] = "line"
    width: float = 3  # of a line


class Overlay(NamedTuple):
    problem: Problem  # need not be the one being edited, as with a plan that is out of date
    strokes: Sequence[Strokes] = ()  # the last is on top
    marks: Sequence[Marks] = ()
    legend: Sequence[LegendEntry] = ()
    title: str = ""  # above its legend entries
    badges: Sequence[Badge] = ()
    fades_network: bool = True
    replaces_marks: bool = False  # hides the map's own sources, shelters and closures
    hides_others: bool = False  # while it is set, other overlays are not shown
    order: int = 0  # higher is on top
    link_note: Callable[[str], str] | None = None  # a line for the tooltip of the link with that id
    node_note: Callable[[str], str] | None = None
    fills: Sequence[Fill] = ()
    stands_for: str = ""  # the name of an overlay that is not shown while this one is set
