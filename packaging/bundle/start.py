"""The bundle's program. Worker processes start here too."""

import multiprocessing
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()  # A worker goes no further.

    from planner_app.cli.main import main

    sys.exit(main())
