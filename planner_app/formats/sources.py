"""What an import is asked to read, and what it says about each file.

A reader never guesses in silence. It puts each guess to `Reading.choose`, which gives back the user's
answer if there is one. The dialog shows these choices as a form, and `clearway import` takes them as `--set`.
"""

import unicodedata
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

from planner_app.errors import InputError
from planner_app.formats.limits import read_bytes
from planner_app.formats.text import EncodingError, decode
from planner_app.numerals import read_number
from solver.model.phrases import listing
from solver.progress import Progress, Report, ignore

if TYPE_CHECKING:
    from planner_app.formats.tabular.table import Table

Role = Literal["network", "nodes", "shelters", "people", "hazards", "profiles"]
"""In the order of reading. Shelters precede people, who are put only where they can reach one."""

Travel = Literal["driving", "walking"]
NoteKind = Literal["Warning", "Left out", "Repaired", "Assumed", "Read"]

NONE = "none"
"""The answer that there is no such column, file or coordinate system."""


class Source(NamedTuple):
    path: Path
    role: Role | None = None  # recognised where not given
    answers: Mapping[str, str] = {}


class Choice(NamedTuple):
    key: str
    label: str
    value: str
    options: tuple[str, ...] = ()  # none where any text will do


class Note(NamedTuple):
    kind: NoteKind
    text: str


class Account(NamedTuple):
    """How one file was read."""

    source: Source
    format: str
    choices: tuple[Choice, ...]
    notes: tuple[Note, ...]


class Reading:
    """One file being read: the user's answers go in, and choices and notes come out."""

    def __init__(self, source: Source, travel: Travel = "driving", progress: Report = ignore) -> None:
        self.source, self.path, self.role = source, source.path, source.role
        self.travel, self.format = travel, ""
        self.persons_per_vehicle = 1.0
        self.companions: dict[Role, Path] = {}  # the other files of the same import
        self.tables: dict[tuple[Path, str], Table] = {}  # those read so far
        self._progress = progress
        self._choices: dict[str, Choice] = {}
        self._notes: dict[Note, None] = {}
        self._tallies: dict[tuple[NoteKind, str], list[str]] = {}

    def adopt(self, answers: Mapping[str, str]) -> None:
        """Take those of an import's answers that are for any file, or for this one's role: "people.count"."""
        own = {
            key.removeprefix(f"{self.role}."): value
            for key, value in sorted(answers.items(), key=lambda each: "." in each[0])
        }
        self.source = self.source._replace(answers={**own, **self.source.answers})

    def choose(self, key: str, label: str, proposed: str, options: Collection[str] = ()) -> str:
        self._choices[key] = Choice(key, label, proposed, tuple(options))
        if not self.is_answered(key):
            return proposed
        answer = self.source.answers[key].strip()
        if options and answer not in options:
            matches = [option for option in options if option.casefold() == answer.casefold()]
            if not matches:
                names = ", ".join(options)
                raise InputError(f'{self.path}: {key} must be one of {names}; not "{answer}".')
            answer = matches[0]
        self._choices[key] = Choice(key, label, answer, tuple(options))
        return answer

    def choose_number(self, key: str, label: str, proposed: float) -> float:
        answer = self.choose(key, label, f"{proposed:g}")
        with suppress(ValueError):
            if 0 <= (value := read_number(answer)) < 1e15:
                return value
        raise InputError(f'{self.path}: {key} must be a number of at least 0; not "{answer}".')

    def is_answered(self, key: str) -> bool:
        return bool(self.source.answers.get(key, "").strip())

    def text_of(self, path: Path, data: bytes | None = None, declared: str | None = None) -> str:
        """A file's text, with any guess at its code page noted and open to correction."""
        data = read_bytes(path) if data is None else data
        answer = self.source.answers.get("encoding", "").strip()
        try:
            text, guess = decode(data, path, answer or declared)
        except EncodingError:
            self.choose("encoding", "Code page", "")
            raise
        if guess or answer:
            self.choose("encoding", "Code page", guess)
            self.assume("encoding", f"{path.name} is not Unicode, and was read in the code page {guess}.")
        return unicodedata.normalize("NFC", text)

    def note(self, kind: NoteKind, text: str) -> None:
        self._notes[Note(kind, text)] = None

    def assume(self, key: str, text: str) -> None:
        """Note a guess, unless the user has answered instead."""
        if not self.is_answered(key):
            self.note("Assumed", text)

    def tally(self, kind: NoteKind, what: str, example: str = "") -> None:
        """Count one more of something, for a note such as "Links with no length: 12 (a, b and 10 more)"."""
        self._tallies.setdefault((kind, what), []).append(example)

    @property
    def has_left_out(self) -> bool:
        return any(kind == "Left out" for kind, _ in self._tallies)

    def report(self, fraction: float | None = None, doing: str = "Reading") -> None:
        self._progress(Progress(f"{doing} {self.path.name}", fraction))

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}: {cause}.")

    def account(self) -> Account:
        notes = list(self._notes)
        for (kind, what), examples in self._tallies.items():
            named = listing([each for each in dict.fromkeys(examples) if each], most=4)
            notes.append(Note(kind, f"{what}: {len(examples):,}" + (f" ({named})." if named else ".")))
        notes.sort(key=lambda note: get_args(NoteKind).index(note.kind))
        source = self.source._replace(role=self.role)
        return Account(source, self.format, tuple(self._choices.values()), tuple(notes))
