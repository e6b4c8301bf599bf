"""Measure who drives the conversation in a community, and how far to trust the answer."""

import importlib
from typing import TYPE_CHECKING, Any

from hazardrank.base.errors import HazardrankError, InputError, StudyWarning
from hazardrank.base.version import __version__ as __version__

if TYPE_CHECKING:
    from hazardrank.api.fitting import Fit, fit
    from hazardrank.api.loading import Results, load
    from hazardrank.api.ranking import rank
    from hazardrank.api.reading import read_posts
    from hazardrank.api.running import run
    from hazardrank.api.targets import TargetFit, fit_senders, fit_targets

__all__ = [
    "Fit",
    "HazardrankError",
    "InputError",
    "Results",
    "StudyWarning",
    "TargetFit",
    "fit",
    "fit_senders",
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
    "fit_senders": "targets",
    "fit_targets": "targets",
}


def __getattr__(name: str) -> Any:
    """Load the numerical libraries on first use, so that the command line starts at once."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"hazardrank.api.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
