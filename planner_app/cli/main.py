"""`clearway`: the window, or one of the commands that need no display."""

import argparse
import atexit
import gc
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from planner_app.cli.display import has_console, provide_streams, require_display
from planner_app.errors import InputError

# Each command's module, which has `add_parser`. Only the one that runs is loaded.
_MODULES = {
    "solve": "solve",
    "check": "check",
    "convert": "convert",
    "import": "importing",
    "export": "exporting",
    "study": "study",
    "simulate": "simulate",
    "tradeoff": "tradeoff",
    "improve": "improve",
    "round": "rounding",
    "snapshot": "snapshot",
}
_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if argv is None and words and words[0] in _MODULES:
        _collect_seldom()
    provide_streams()
    for stream in (sys.stdout, sys.stderr):
        # A name that the console's code page lacks must not stop the work.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        return _run(_parse(words))
    except KeyboardInterrupt:
        print("clearway: stopped", file=sys.stderr)
        return _INTERRUPTED


def _collect_seldom() -> None:
    """Searching the libraries' objects for cycles, as they load and at exit, is much of a short run."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _run(arguments: argparse.Namespace) -> int:
    from planner_app.preferences import preferred_conventions
    from solver import ProblemError
    from solver.model import conventions

    conventions.use(preferred_conventions())
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        message = str(error)
    except ProblemError as error:
        message = f"{arguments.file}: {error}" if hasattr(arguments, "file") else str(error)
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except MemoryError:
        message = "there is not enough memory for this; a longer step needs less"
    print(f"clearway: {message}", file=sys.stderr)
    return _BAD_INPUT


def _parse(words: list[str]) -> argparse.Namespace:
    if not words:
        return argparse.Namespace(run=_open_window, file=None)
    first = words[0]
    if len(words) == 1 and first not in _MODULES and (Path(first).suffix or Path(first).exists()):
        return argparse.Namespace(run=_open_window, file=Path(first))
    parser = argparse.ArgumentParser(
        prog="clearway",
        usage="clearway [FILE]\n       clearway COMMAND ...",
        description="Plan evacuations and logistics over time. With no command, open the window.",
        epilog="Exit status: 0 for success, 1 where no full plan exists or a check fails, 2 for bad input.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="clearway")
    for command in [first] if first in _MODULES else _MODULES:
        import_module(f"planner_app.cli.{_MODULES[command]}").add_parser(commands)
    parser.set_defaults(run=_print_version)
    return parser.parse_args(words)


def _print_version(_: argparse.Namespace) -> int:
    from importlib.metadata import version

    print(f"clearway {version('clearway')}")
    return 0


def _open_window(arguments: argparse.Namespace) -> int:
    if arguments.file is not None and has_console():  # Without one, the window says what is wrong.
        arguments.file.stat()
    require_display()
    from planner_app.ui.app import run

    return run(arguments.file)
