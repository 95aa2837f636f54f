"""What `import clearway` offers, and the command line calls: `projects`, `results` and `studies`.

Importing it is quick, since the libraries for files, geometry and charts load when first needed.
"""

import logging
import os

PathLike = str | os.PathLike[str]

log = logging.getLogger("clearway")
