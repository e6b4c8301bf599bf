"""Where the package's own files are, in a wheel and in a checkout."""

from pathlib import Path

import hazardrank


def source(part: str) -> Path:
    """A file or folder under the package, such as model/newton.py, tasks or sql/events."""
    top = part.partition("/")[0]
    homes = [Path(folder) for folder in hazardrank.__path__]
    return next((home for home in homes if (home / top).is_dir()), homes[0]) / part
