"""What an import is asked to read, and what it says about each file.

A reader never guesses in silence. It puts each guess to `Reading.choose`, which gives back the user's
answer if there is one. The dialog shows these choices as a form, and `clearway import` takes them as `--set`.
"""

import unicodedata
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

from planner_app.errors import InputError
from planner_app.formats.limits import read_bytes
from planner_app.formats.text import EncodingError, decode
from planner_app.numerals import read_number
from planner_app.project.cautions import Caution, Gravity, gravest_first
from solver.model.phrases import listing
from solver.progress import Progress, Report, ignore

if TYPE_CHECKING:
    from planner_app.formats.tabular.table import Table

Role = Literal["network", "nodes", "shelters", "safe", "people", "zones", "departures", "hazards", "profiles"]
"""In the order of reading. Shelters precede people, who are put only where they can reach one."""

ATTACHMENTS: dict[Role, tuple[str, str]] = {
    "people": ("People", "who must leave: points, polygons, or a table of coordinates or nodes"),
    "zones": ("Zones", "polygons to evacuate, with their names, populations and stages"),
    "departures": ("Departure curve", "a table of times and the share of people who have set off"),
    "hazards": ("Hazards", "polygons with their times, or a raster of arrival times"),
    "shelters": ("Shelters", "where it is safe: points, polygons, or a table of coordinates or nodes"),
    "safe": ("Safe areas", "polygons, such as high ground, into which every road is an exit"),
    "profiles": ("Tariffs, demands or outages", "a table of values over time"),
}
"""What can be put on a network, with a title and a description. `attachments` has a module for each."""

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
    gravity: Gravity = Gravity.VALUES  # ranks the warnings


class Account(NamedTuple):
    """How one file was read."""

    source: Source
    format: str
    choices: tuple[Choice, ...]
    notes: tuple[Note, ...]


def warnings_of(accounts: Iterable[Account]) -> tuple[Caution, ...]:
    """Of all the files together, the gravest first."""
    return gravest_first(
        Caution(account.source.path.name, note.text, note.gravity.value)
        for account in accounts
        for note in account.notes
        if note.kind == "Warning"
    )


class Reading:
    """One file being read: the user's answers go in, and choices and notes come out."""

    def __init__(self, source: Source, travel: Travel = "driving", progress: Report = ignore) -> None:
        self.source, self.path, self.role = source, source.path, source.role
        self.travel, self.format = travel, ""
        self.persons_per_vehicle = 1.0
        self.companions: dict[Role, Path] = {}  # the other files of the same import
        self.tables: dict[tuple[Path, str], Table] = {}  # those read so far
        self.guessed: set[str] = set()  # the keys of what has been assumed
        self.opened: set[Path] = set()
        self.consulted: list[Table] = []  # those from which columns were picked
        self._progress = progress
        self._choices: dict[str, Choice] = {}
        self._notes: dict[Note, None] = {}
        self._tallies: dict[Note, list[str]] = {}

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

    def choice(self, key: str) -> str:
        """What was chosen earlier; empty if it has not come up."""
        return self._choices[key].value if key in self._choices else ""

    def is_answered(self, key: str) -> bool:
        return bool(self.source.answers.get(key, "").strip())

    def text_of(self, path: Path, data: bytes | None = None, declared: str | None = None) -> str:
        """A file's text, with any guess at its code page noted and open to correction."""
        self.opened.add(path)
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

    def note(self, kind: NoteKind, text: str, gravity: Gravity = Gravity.VALUES) -> None:
        self._notes[Note(kind, text, gravity)] = None

    def assume(self, key: str, text: str) -> None:
        """Note a guess, unless the user has answered instead."""
        if not self.is_answered(key):
            self.guessed.add(key)
            self.note("Assumed", text)

    def tally(self, kind: NoteKind, what: str, example: str = "", gravity: Gravity = Gravity.VALUES) -> None:
        """Count one more of something, for a note such as "Links with no length: 12 (a, b and 10 more)"."""
        self._tallies.setdefault(Note(kind, what, gravity), []).append(example)

    @property
    def left_out(self) -> list[str]:
        """What has been counted as left out so far."""
        return [note.text for note in self._tallies if note.kind == "Left out"]

    def report(self, fraction: float | None = None, doing: str = "Reading") -> None:
        self._progress(Progress(f"{doing} {self.path.name}", fraction))

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}: {cause}.")

    def account(self) -> Account:
        notes = list(self._notes)
        for note, examples in self._tallies.items():
            named = listing([each for each in dict.fromkeys(examples) if each], most=4)
            text = f"{note.text}: {len(examples):,}" + (f" ({named})." if named else ".")
            notes.append(note._replace(text=text))
        notes.sort(key=lambda note: (get_args(NoteKind).index(note.kind), note.gravity))
        source = self.source._replace(role=self.role)
        return Account(source, self.format, tuple(self._choices.values()), tuple(notes))
