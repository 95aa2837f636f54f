"""The colours of results, on paper and on a light or dark screen. None carries its meaning alone."""

import colorsys
from typing import NamedTuple


class Palette(NamedTuple):
    is_dark: bool
    ground: str
    text: str
    muted: str
    rule: str
    road: str
    departing: str
    travelling: str
    waiting: str
    arriving: str
    source: str
    cut_source: str
    alarm: str
    loads: tuple[str, str, str, str]  # from light use to full, and ever further from the ground in lightness
    series: tuple[str, ...]

    def of_tone(self, tone: str) -> str:
        colours = {
            "good": self.arriving,
            "warning": self.cut_source,
            "error": self.alarm,
            "muted": self.muted,
        }
        return colours.get(tone, self.text)


LIGHT = Palette(
    is_dark=False,
    ground="#ffffff",
    text="#1d242d",
    muted="#5b6673",
    rule="#e2e6eb",
    road="#bfc5cc",
    departing="#175a99",
    travelling="#5c97d1",
    waiting="#bd8200",
    arriving="#00855f",
    source="#bd7d00",
    cut_source="#7a3c00",
    alarm="#c81e4e",
    loads=("#3f98a4", "#3672b9", "#7c3fa6", "#8a0a2f"),
    series=("#1f6fb8", "#d55e00", "#009e73", "#a8508a", "#b58900", "#2b96d3", "#5b6673", "#7c3fa6"),
)
DARK = Palette(
    is_dark=True,
    ground="#1a1d22",
    text="#e4e8ed",
    muted="#a0aab6",
    rule="#313740",
    road="#444c56",
    departing="#5aa9f5",
    travelling="#3d6c9b",
    waiting="#f0b44c",
    arriving="#4cc79f",
    source="#f0b030",
    cut_source="#ffdf9e",
    alarm="#ff6688",
    loads=("#337a83", "#5190db", "#c294ec", "#ffbfa6"),
    series=("#5aa9f5", "#f57c33", "#1fbf92", "#dd92bd", "#e8c547", "#9adcf5", "#a0aab6", "#b985e8"),
)


def series_colour(palette: Palette, rank: int) -> str:
    """The palette's series, and after them as many more hues as are wanted."""
    if rank < len(palette.series):
        return palette.series[rank]
    parts = colorsys.hsv_to_rgb(rank * 0.382 % 1, 0.75, 0.95 if palette.is_dark else 0.62)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)
