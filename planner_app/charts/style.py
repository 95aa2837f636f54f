"""The look that all charts share, and saving one as a picture."""

import io
import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from planner_app.atomic import replacing
from planner_app.charts.catalogue import PICTURE_SUFFIXES
from planner_app.charts.fonts import Fonts, fonts_for
from planner_app.errors import InputError
from planner_app.results.palette import LIGHT, Palette
from planner_app.results.ticks import axis_title, time_ticks
from solver import Problem
from solver.model import phrases

TIME_AXES = "time"  # the id of axes that run over time

_ONE_AT_A_TIME = threading.RLock()  # matplotlib's settings are global

# A fallback font seldom has a bold face, and matplotlib says so for every label.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


@contextmanager
def chart_style(problem: Problem, palette: Palette = LIGHT, other_text: str = "") -> Iterator[Fonts]:
    """Build and draw figures inside this. The user's text is printed as typed, in fonts that have it."""
    words = chain(
        (
            problem.name,
            problem.amount_unit,
            problem.currency,
            problem.credit,
            other_text,
            *problem.commodities,
        ),
        (node.id + node.name + node.zone for node in problem.nodes),
        (link.id + link.name for link in problem.links),
    )
    with _ONE_AT_A_TIME:
        fonts = fonts_for(words)
        with matplotlib.rc_context(_settings(palette, fonts)), warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore",
                "Glyph|Matplotlib currently does not support|constrained_layout|There are no gridspecs",
            )
            yield fonts


class StyledFigure(Figure):
    """A figure that is handed on, and so must bring its style to wherever it is saved."""

    def __init__(self, problem: Problem, inches: tuple[float, float], other_text: str = "") -> None:
        super().__init__(inches, layout="constrained")
        self.styled = partial(chart_style, problem, LIGHT, other_text)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with self.styled():
            options.setdefault("dpi", 150)
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """For notebooks."""
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=100)
        return picture.getvalue()


def save_figure(path: Path, figure: StyledFigure) -> None:
    """As PNG, SVG or PDF, by the ending."""
    if path.suffix.lower() not in PICTURE_SUFFIXES:
        raise InputError(f"{path}: a picture's name must end in {', '.join(PICTURE_SUFFIXES)}.")
    with replacing(path) as draft:
        figure.savefig(draft, format=path.suffix.lower()[1:])


def inches_of(part: FigureBase | Axes) -> tuple[float, float]:
    figure = part.get_figure(root=True)
    assert figure is not None
    box = part.bbox if isinstance(part, Axes) else part.get_window_extent()
    return box.width / figure.dpi, box.height / figure.dpi


def set_time_axis(axes: Axes, problem: Problem, end: float, *, titled: bool = True) -> None:
    inches, _ = inches_of(axes)
    ticks = time_ticks(problem, 0, end, int(inches / (0.55 if end < 1e5 else 0.9)))
    axes.set_xticks([time for time, _ in ticks], [label for _, label in ticks])
    axes.set_xlim(0, end * 1.01)
    axes.set_gid(TIME_AXES)
    axes.set_xlabel(axis_title(problem) if titled else "")


def set_amount_axis(axes: Axes, title: str, top: float, ticks: int = 5) -> None:
    axes.set_ylim(0, top or 1)
    axes.yaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: phrases.number(value)))
    axes.set_ylabel(title)


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """In points, near enough to lay out a page. Call it inside `chart_style`."""
    families = tuple(matplotlib.rcParams["font.family"])
    return size * sum(_letter_width(letter, bold, families) for letter in text)


def shortened(text: str, width: float, size: float) -> str:
    """On one line, cut with an ellipsis to fit a width in points."""
    text = " ".join(text.split())
    if text_width(text, size) <= width:
        return text
    while len(text) > 1 and text_width(text + "…", size) > width:
        text = text[: -max(len(text) // 20, 1)]
    return text + "…"


@cache
def _letter_width(letter: str, bold: bool, families: tuple[str, ...]) -> float:
    font = FontProperties(family=list(families), weight="bold" if bold else "normal", size=100)
    between, alone = (
        text_to_path.get_text_width_height_descent(each, font, False)[0] for each in (f"|{letter}|", "||")
    )
    return (between - alone) / 100


def _settings(palette: Palette, fonts: Fonts) -> dict[Any, Any]:
    return {
        "text.parse_math": False,
        "text.usetex": False,
        "font.family": list(fonts.families),
        "font.size": 8,
        "pdf.fonttype": 42,
        "svg.hashsalt": "clearway",
        "figure.facecolor": palette.ground,
        "axes.facecolor": palette.ground,
        "axes.edgecolor": palette.road,
        "axes.labelcolor": palette.muted,
        "axes.titlesize": 8.5,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.spines.left": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": palette.rule,
        "grid.linewidth": 0.6,
        "legend.frameon": False,
        "legend.handlelength": 1.4,
        "legend.columnspacing": 1.2,
        "lines.linewidth": 1.6,
        "text.color": palette.text,
        "xtick.color": palette.road,
        "xtick.labelcolor": palette.muted,
        "ytick.labelcolor": palette.muted,
        "ytick.left": False,
    }
