"""How distances, times and dates are written for people. Files and the model itself are always metric."""

from typing import Literal, NamedTuple

_MILES = ("US", "GB", "LR", "MM", "PR", "GU", "VI")
_TWELVE_HOURS = ("US", "PR", "GU", "VI", "CA", "AU", "NZ", "IN", "PH", "PK", "BD", "EG", "MY", "CO")
_MONTH_FIRST = ("US", "PR", "GU", "VI", "CA", "PH")
_YEAR_FIRST = ("CN", "JP", "KR", "TW", "HU", "LT", "SE")
_LETTER = ("US", "PR", "GU", "VI", "CA", "MX", "PH", "CL", "CO", "CR", "GT", "NI", "PA", "SV", "VE", "BZ")


class Conventions(NamedTuple):
    distance: Literal["km", "mi"] = "km"  # with km/h and metres, or mph and feet
    clock: Literal["24", "12"] = "24"
    date: Literal["dmy", "mdy", "ymd"] = "dmy"
    paper: Literal["a4", "letter"] = "a4"

    @property
    def page_points(self) -> tuple[int, int]:
        """The width and height of a page."""
        return (612, 792) if self.paper == "letter" else (595, 842)

    @staticmethod
    def of_country(code: str) -> "Conventions":
        """Those usual in a country, by its two letters."""
        return Conventions(
            "mi" if code in _MILES else "km",
            "12" if code in _TWELVE_HOURS else "24",
            "mdy" if code in _MONTH_FIRST else "ymd" if code in _YEAR_FIRST else "dmy",
            "letter" if code in _LETTER else "a4",
        )


_current = Conventions()


def current() -> Conventions:
    return _current


def use(conventions: Conventions) -> None:
    """From now on in this process, and in the workers that it asks."""
    global _current
    _current = conventions
