"""Where the package's own files are, in a wheel and in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def source(part: str) -> Path:
    """The path of a file or folder of the package, such as numerics/newton.py or sql/events."""
    top = part.partition("/")[0]
    # In a checkout on Windows, git may not have made the links to these three folders.
    is_beside = top in ("flows", "sql", "tasks") and not (_PACKAGE / top).is_dir()
    return (_PACKAGE.parent if is_beside else _PACKAGE) / part
