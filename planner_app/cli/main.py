"""`clearway`: the window, or one of the commands that need no display."""

import argparse
import multiprocessing
import sys
from collections.abc import Sequence
from pathlib import Path

from planner_app.cli import check, convert, importing, improve, rounding, snapshot, solve, study, tradeoff
from planner_app.errors import InputError
from solver import ProblemError

_COMMANDS = (solve, check, convert, importing, study, tradeoff, improve, rounding, snapshot)
_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    for stream in (sys.stdout, sys.stderr):
        # A name that the console's code page lacks must not stop the work.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    arguments = _parse(list(sys.argv[1:] if argv is None else argv))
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
    except KeyboardInterrupt:
        print("clearway: stopped", file=sys.stderr)
        return _INTERRUPTED
    print(f"clearway: {message}", file=sys.stderr)
    return _BAD_INPUT


def _parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="clearway",
        usage="clearway [FILE]\n       clearway COMMAND ...",
        description="Plan evacuations and logistics over time. With no command, open the window.",
        epilog="Exit status: 0 for success, 1 where no full plan exists or a check fails, 2 for bad input.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="clearway")
    for module in _COMMANDS:
        module.add_parser(commands)
    if not words:
        return argparse.Namespace(run=_open_window, file=None)
    looks_like_file = Path(words[0]).suffix or Path(words[0]).exists()
    if len(words) == 1 and words[0] not in commands.choices and looks_like_file:
        return argparse.Namespace(run=_open_window, file=Path(words[0]))
    parser.set_defaults(run=_print_version)
    return parser.parse_args(words)


def _print_version(_: argparse.Namespace) -> int:
    from importlib.metadata import version

    print(f"clearway {version('clearway')}")
    return 0


def _open_window(arguments: argparse.Namespace) -> int:
    from planner_app.cli.display import require_display

    if arguments.file is not None:
        arguments.file.stat()
    require_display()
    from planner_app.ui.app import run

    return run(arguments.file)
