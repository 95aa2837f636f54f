"""Decoding users' text, however it was saved."""

import codecs
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from planner_app.errors import InputError
from planner_app.formats.limits import read_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1258), 874, 932, 949, 950)] + ["gbk"]
_FAIR_SAMPLE = 300  # bytes
# How text looks in the wrong code page: symbols inside words, whole words of accents, or mixed scripts.
_NOT_LATIN = re.compile(r"[^\W\d][¡-©¬¯±¶¸¹¼-¿×÷†‡ˆ‰˜ƒ]|[£¥¯¬³¹¼-¾ˆ˜ƒ][^\W\d]|[À-ɏ]{4}|\b[À-ɏ]{3}\b")
_NOT_CYRILLIC = re.compile(r"[а-я][А-ЯЁa-zA-Z№°]|[a-zA-Z][А-я]|[^\0-\x7fА-яЁёІіЇїЄєҐґЎў№«»–—’°\xa0]")
_MISREAD = {"cp1252": _NOT_LATIN, "cp1250": _NOT_LATIN, "cp1251": _NOT_CYRILLIC}


class EncodingError(InputError):
    """Naming the file's encoding may cure this."""


class Decoded(NamedTuple):
    text: str  # with "\n" at the end of each line
    guess: str = ""  # the code page, where the file does not show its encoding


def read_text(path: Path, encoding: str | None = None) -> Decoded:
    """A text file, packed or not. `encoding` applies only where the file is not Unicode."""
    return decode(read_bytes(path), path, encoding)


def decode(data: bytes, path: Path, encoding: str | None = None) -> Decoded:
    guess = ""
    codec = unicode_encoding(data) or ("utf-8" if _is_utf8(data) else encoding)
    if codec is None:
        codec = guess = _code_page(data, path)
    try:
        text = data.decode(codec)
    except LookupError:
        raise EncodingError(f'{path}: "{codec}" is not the name of an encoding; try cp1252.') from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise EncodingError(f"{path}, line {line}: is not valid {codec} text. Save it as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, line {line}: holds a NUL character, so it is not a text file.")
    return Decoded(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), guess)


def unicode_encoding(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark or, for UTF-16 without one, by every other byte being 0."""
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return codec
    start = data[:200]
    for codec, high, low in (("utf-16-le", start[1::2], start[::2]), ("utf-16-be", start[::2], start[1::2])):
        if high.count(0) > len(high) / 2 > 4 * low.count(0):
            return codec
    return None


def _is_utf8(data: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        data.decode()
        return True
    return False


def _code_page(data: bytes, path: Path) -> str:
    """Latin and Cyrillic text show themselves in a word or two. Other scripts need a fair sample."""
    as_utf8 = data.decode(errors="replace")
    faults = as_utf8.count("\ufffd")
    line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) >= 2 * faults and faults < 4:
        raise EncodingError(
            f"{path}, line {line}: has a stray letter in another encoding than UTF-8. Retype it."
        )
    # Numbers and ASCII names say nothing about the code page, and would drown what does.
    cells = (cell for cell in re.split(rb'[,;\t\r\n"\x1f]', data) if not cell.isascii())
    sample = b"\n".join(islice(dict.fromkeys(cells), 2000))
    for codec, misread in _MISREAD.items():
        with suppress(UnicodeDecodeError):
            if not misread.search(sample.decode(codec)):
                return codec
    from charset_normalizer import from_bytes

    if len(sample) > _FAIR_SAMPLE and (best := from_bytes(sample, cp_isolation=_CODE_PAGES).best()):
        return best.encoding
    raise EncodingError(f"{path}, line {line}: is not UTF-8, and its code page is unclear. Save it as UTF-8.")
