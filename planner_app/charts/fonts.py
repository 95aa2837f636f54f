"""Fonts for the user's own text. matplotlib's covers Latin, Greek, Cyrillic, Hebrew and Arabic.

Other scripts come from the system's fonts. A character that none has is printed as a box.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

MAIN_FAMILY = "DejaVu Sans"


class Fonts(NamedTuple):
    families: tuple[str, ...]  # to be tried in turn
    missing: str  # the characters that none of them has

    @property
    def warning(self) -> str:
        if not self.missing:
            return ""
        codes = ", ".join(f"U+{ord(letter):04X}" for letter in self.missing[:5]) + ", …" * (
            len(self.missing) > 5
        )
        return (
            f"No font on this computer has some of the characters in your names ({codes}), so they are "
            "printed as boxes. Install a font for that script, such as Noto Sans, and export again."
        )


def fonts_for(texts: Iterable[str]) -> Fonts:
    return _fonts_for(
        frozenset(letter for letter in set("".join(texts)) if letter > "~" and letter.isprintable())
    )


@cache
def _fonts_for(letters: frozenset[str]) -> Fonts:
    families, wanted = [MAIN_FAMILY], letters - _covered(MAIN_FAMILY, letters)
    coverage = {family: _covered(family, wanted) for family in _system_families()} if wanted else {}
    while wanted and coverage:
        best = max(coverage, key=lambda family: (len(coverage[family] & wanted), "Sans" in family))
        if not coverage[best] & wanted:
            break
        families.append(best)
        wanted -= coverage[best]
    return Fonts(tuple(families), "".join(sorted(wanted)))


def _system_families() -> list[str]:
    """Including fonts installed since matplotlib last made its list."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    upright = {
        font.name for font in manager.ttflist if font.style == "normal" and font.weight in (400, "normal")
    }
    return sorted(name for name in upright if "lastresort" not in name.lower().replace(" ", ""))


def _covered(family: str, letters: frozenset[str]) -> frozenset[str]:
    try:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
        font = FT2Font(path)
    except (OSError, RuntimeError, ValueError):
        return frozenset()
    return frozenset(letter for letter in letters if font.scalable and font.get_char_index(ord(letter)))
