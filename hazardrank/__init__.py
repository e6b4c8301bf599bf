"""Measure who drives the conversation in a community, and how far to trust the answer."""

import importlib
from typing import TYPE_CHECKING, Any

from hazardrank.errors import HazardrankError, InputError, StudyWarning

if TYPE_CHECKING:
    from hazardrank.notebook.fitting import Fit, fit
    from hazardrank.notebook.loading import Results, load
    from hazardrank.notebook.ranking import rank
    from hazardrank.notebook.reading import read_posts
    from hazardrank.notebook.running import run
    from hazardrank.notebook.targets import TargetFit, fit_targets

__version__ = "0.3.0"
__all__ = [
    "Fit",
    "HazardrankError",
    "InputError",
    "Results",
    "StudyWarning",
    "TargetFit",
    "fit",
    "fit_targets",
    "load",
    "rank",
    "read_posts",
    "run",
]

_MODULES = {
    "Fit": "fitting",
    "fit": "fitting",
    "Results": "loading",
    "load": "loading",
    "rank": "ranking",
    "read_posts": "reading",
    "run": "running",
    "TargetFit": "targets",
    "fit_targets": "targets",
}


def __getattr__(name: str) -> Any:
    """Load the numerical libraries on first use, so that the command line starts at once."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"hazardrank.notebook.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
