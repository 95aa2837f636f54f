"""The map's colours. Those with a meaning are Okabe and Ito's, and never differ by colour alone."""

from typing import NamedTuple

from planner_app.ui.theme import is_dark


class Look(NamedTuple):
    is_dark: bool
    ground: str
    grid: str
    roads: tuple[str, str, str]  # from the least capacity to the most
    faded_road: str
    text: str
    quiet_text: str
    water_text: str
    source: str
    shelter: str
    exit: str
    zone: str
    hazard: str
    selection: str


LIGHT = Look(
    is_dark=False,
    ground="#f8f7f3",
    grid="#ecebe5",
    roads=("#858f9b", "#6b7684", "#4a5565"),
    faded_road="#c0c5cb",
    text="#1d242d",
    quiet_text="#5b6673",
    water_text="#3f6f96",
    source="#bd7d00",
    shelter="#009e73",
    exit="#0072b2",
    zone="#a8508a",
    hazard="#bd4b00",
    selection="#1685f5",
)
DARK = Look(
    is_dark=True,
    ground="#1b1e23",
    grid="#24282e",
    roads=("#646f7c", "#828d9b", "#a4afbd"),
    faded_road="#444c56",
    text="#e9edf2",
    quiet_text="#a0aab6",
    water_text="#7aa9cf",
    source="#f0b030",
    shelter="#1fbf92",
    exit="#56b4e9",
    zone="#dd92bd",
    hazard="#f57c33",
    selection="#5cb8ff",
)


def current_look() -> Look:
    return DARK if is_dark() else LIGHT
