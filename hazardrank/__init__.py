"""Measure who drives the conversation in a community."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hazardrank.model.notebook import Fit, fit

__all__ = ["Fit", "fit"]


def __getattr__(name: str) -> Any:
    """Load the numerical libraries on first use, so that the command line starts at once."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from hazardrank.model import notebook

    return getattr(notebook, name)


def __dir__() -> list[str]:
    return __all__
