"""Text, tables and charts set one under another on A4 or Letter pages. Lengths are in points."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure, FigureBase
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from planner_app.charts.style import shortened, text_width
from planner_app.results.palette import LIGHT
from planner_app.results.summary import Listing
from solver.model import Floats, conventions

WIDTH, _MARGIN = 499, 48
_LEADING, _CELL_SIZE, _CELL_GAP = 1.35, 8, 12
_NUMBER = re.compile(r"[-−\d,.]*")


class Pages:
    """Use it inside `chart_style`, and `close` it."""

    def __init__(self, pdf: PdfPages, footer: str, font_warning: str = "") -> None:
        self.font_warning = font_warning
        self._pdf, self._footer, self._count = pdf, footer, 0
        self._width, self._height = conventions.current().page_points
        self._bottom = self._height - 56
        self._inset = (self._width - WIDTH) / 2 - _MARGIN  # keeps the text in the middle of a wider page
        self.continued = ""  # said at the top of each further page
        self.on_new_page: Callable[[], object] = lambda: None  # a chance to report progress, or to cancel
        self._begin()

    def heading(self, text: str, size: float = 12, *, keep: float = 60) -> None:
        """On the same page as the next `keep` points."""
        self._make_room(size * 2.5 + keep)
        self._y += size * 0.9 * (self._y > _MARGIN)
        self.paragraph(text, size, bold=True)

    def paragraph(
        self,
        text: str,
        size: float = 9,
        colour: str = LIGHT.text,
        *,
        bold: bool = False,
        bullet: bool = False,
        gap: float = 4,
    ) -> None:
        indent = 11 * bullet
        for number, line in enumerate(wrapped(text, WIDTH - indent, size, bold=bold)):
            self._make_room(size * _LEADING)
            if bullet and not number:
                self._write(_MARGIN, self._y, "•", size, colour)
            self._write(_MARGIN + indent, self._y, line, size, colour, bold=bold)
            self._y += size * _LEADING
        self._y += gap * bool(text)

    def tiles(self, figures: Sequence[tuple[str, str]], across: int = 4) -> None:
        """Values under their labels."""
        width = WIDTH / across
        for first in range(0, len(figures), across):
            self._make_room(34)
            self._rule(self._y + 2)
            for place, (label, value) in enumerate(figures[first : first + across]):
                size = min(11, 11 * (width - 8) / text_width(value, 11, bold=True))
                self._write(_MARGIN + place * width, self._y + 6, label, 7.5, LIGHT.muted)
                self._write(_MARGIN + place * width, self._y + 17, value, size, bold=True)
            self._y += 34
        self._y += 4

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Empty columns are left out, long cells wrap, and the header is repeated on each page."""
        kept = [place for place in range(len(header)) if any(row[place] for row in rows)]
        header, *rows = ([row[place] for place in kept] for row in (header, *rows))
        columns = list(zip(header, *rows, strict=True))
        natural = [
            max(text_width(cell, _CELL_SIZE, bold=not n) for n, cell in enumerate(each)) for each in columns
        ]
        widths = _fitted(np.array(natural) + _CELL_GAP + 1)
        are_numbers = [all(_NUMBER.fullmatch(cell) for cell in each[1:]) for each in columns]
        self._make_room(45)
        self._row(header, widths, are_numbers, is_header=True)
        for row in rows:
            if not self._row(row, widths, are_numbers):
                self.new_page()
                self._row(header, widths, are_numbers, is_header=True)
                self._row(row, widths, are_numbers, must=True)
        self._y += 6

    def listing(self, title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """A table under its heading, if it has rows."""
        if rows:
            self.heading(title, keep=15 * (len(rows) + 1 if len(rows) < 16 else 4))
            self.table(header, rows)

    def short_listing(self, listing: Listing, most: int, file: str) -> None:
        """Its first rows, naming the file that has them all."""
        more = f" ({most} of {len(listing.rows):,}; {file} has them all)" * (len(listing.rows) > most)
        self.listing(listing.title + more, listing.header, listing.rows[:most])

    def chart(self, draw: Callable[[FigureBase], object], height: float) -> None:
        self._make_room(height)
        top, side = self._y, _MARGIN + self._inset - 2
        grid = self._figure.add_gridspec(
            3,
            3,
            height_ratios=(top, height, self._height - top - height),
            width_ratios=(side, WIDTH + 4, side),
        )
        draw(self._figure.add_subfigure(grid[1, 1], facecolor="none"))
        self._y += height + 6

    @property
    def room(self) -> float:
        return self._bottom - self._y

    def new_page(self) -> None:
        if self._y > _MARGIN:
            self.on_new_page()
            self.close()
            self._begin()

    def close(self) -> None:
        # Laid out here, since an engine left on the figure would have all the text set twice.
        if self._figure.axes:
            ConstrainedLayoutEngine().execute(self._figure)
        self._figure.set_layout_engine(None)
        self._pdf.savefig(self._figure)

    def _begin(self) -> None:
        self._figure = Figure((self._width / 72, self._height / 72), layout="constrained")
        self._lettering = _Lettering()
        self._figure.add_artist(self._lettering)
        self._y, self._count = float(_MARGIN), self._count + 1
        self._write(_MARGIN, _MARGIN - 22, shortened(self.continued, WIDTH, 8), 8, LIGHT.muted)
        self._write(_MARGIN, self._bottom + 18, shortened(self._footer, WIDTH - 30, 7), 7, LIGHT.muted)
        self._write(_MARGIN + WIDTH, self._bottom + 18, str(self._count), 7, LIGHT.muted, align="right")

    def _make_room(self, height: float) -> None:
        if height > self.room:
            self.new_page()

    def _row(
        self,
        cells: Sequence[str],
        widths: Floats,
        are_numbers: list[bool],
        *,
        is_header: bool = False,
        must: bool = False,
    ) -> bool:
        """Whether there was room for it."""
        lines = [
            wrapped(cell, width - _CELL_GAP, _CELL_SIZE, bold=is_header)
            for cell, width in zip(cells, widths, strict=True)
        ]
        height = max([1, *map(len, lines)]) * _CELL_SIZE * _LEADING + 3.5
        if height > self.room and not (is_header or must):
            return False
        for cell, left, width, is_number in zip(
            lines, np.cumsum(widths) - widths, widths, are_numbers, strict=True
        ):
            x, align = (
                (_MARGIN + left + width - _CELL_GAP, "right") if is_number else (_MARGIN + left, "left")
            )
            for number, line in enumerate(cell):
                self._write(
                    x,
                    self._y + 2 + number * _CELL_SIZE * _LEADING,
                    line,
                    _CELL_SIZE,
                    bold=is_header,
                    align=align,
                )
        self._y += height
        self._rule(self._y, LIGHT.muted if is_header else LIGHT.rule)
        return True

    def _write(
        self,
        x: float,
        top: float,
        text: str,
        size: float,
        colour: str = LIGHT.text,
        *,
        bold: bool = False,
        align: str = "left",
    ) -> None:
        baseline = x + self._inset, self._height - top - size * 0.95
        self._lettering.add(baseline, text, size, colour, bold=bold, ends_there=align == "right")

    def _rule(self, y: float, colour: str = LIGHT.rule) -> None:
        ends = [(1 + side * WIDTH / self._width) / 2 for side in (-1, 1)]
        self._figure.add_artist(Line2D(ends, [1 - y / self._height] * 2, color=colour, linewidth=0.5))


class _Lettering(Artist):
    """A page's text, placed in points. Matplotlib's own text would slowly measure each line again."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: list[tuple[tuple[float, float], str, FontProperties, str, bool]] = []
        self.set_in_layout(False)

    def add(
        self, at: tuple[float, float], text: str, size: float, colour: str, *, bold: bool, ends_there: bool
    ) -> None:
        if text:
            self._lines.append(
                (at, text, FontProperties(size=size, weight="bold" if bold else "normal"), colour, ends_there)
            )

    def draw(self, renderer: RendererBase) -> None:
        pen = renderer.new_gc()
        for (x, y), text, font, colour, ends_there in self._lines:
            width = renderer.get_text_width_height_descent(text, font, False)[0] if ends_there else 0
            pen.set_foreground(colour)
            renderer.draw_text(pen, x - width, y, text, font, 0)


def wrapped(text: str, width: float, size: float, *, bold: bool = False) -> list[str]:
    """Broken at spaces or, where there is none, anywhere."""
    lines, line, used = [], "", 0.0
    for letter in re.sub(r"[ \t\r\n]+", " ", text).strip():
        line, used = line + letter, used + text_width(letter, size, bold=bold)
        if used > width and len(line) > 1:
            done, space, line = line.rpartition(" ")
            done, line = (done, line) if space else (line[:-1], line[-1])
            lines.append(done)
            used = text_width(line, size, bold=bold)
    return [*lines, line] if line else lines


def _fitted(widths: Floats) -> Floats:
    """Column widths that fill the page. Only the widest give way."""
    room = WIDTH + _CELL_GAP
    if widths.sum() <= room:
        return widths + (room - widths.sum()) / len(widths)
    ordered = np.sort(widths)
    caps = (room - (np.cumsum(ordered) - ordered)) / np.arange(len(widths), 0, -1)
    return np.minimum(widths, caps[np.argmax(caps <= ordered)])
