"""Kills fifty processes in the middle of a save, and prints which version each one left.

Each halts one step later than the last, so the kills fall all through the write, the sync and the rename.
"""

import os
import signal
import sys
from pathlib import Path

from planner_app.store.project_file import load, save
from tests.planner_app.store import samples

KILLS = 50
PIECES = 44


def save_haltingly(path, contents, last_stop, stopped):
    """Save with a stop between each two steps on the disk, and wait to be killed at `last_stop`."""
    stops = iter(range(KILLS))

    def stop():
        if next(stops) == last_stop:
            os.write(stopped, b".")
            signal.pause()

    def write_bytes(target, data):
        with target.open("wb", buffering=0) as file:
            for piece in range(PIECES):
                stop()
                file.write(data[len(data) * piece // PIECES : len(data) * (piece + 1) // PIECES])

    def between_stops(function):
        return lambda *arguments: (stop(), function(*arguments), stop())[1]

    Path.write_bytes, Path.replace, os.fsync = (
        write_bytes,
        between_stops(Path.replace),
        between_stops(os.fsync),
    )
    save(path, *contents)


def main(path):
    old, new = samples.format_1(), samples.format_2()
    save(path, *old)
    image = path.read_bytes()
    for last_stop in range(KILLS):
        path.write_bytes(image)
        waiting, stopped = os.pipe()
        if not (child := os.fork()):
            try:
                save_haltingly(path, new, last_stop, stopped)
            finally:
                os._exit(1)
        os.close(stopped)
        assert os.read(waiting, 1), "the save ended before it could be killed"
        os.close(waiting)
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        print(("old", "new")[[old, new].index(load(path))], flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "town.clearway")
