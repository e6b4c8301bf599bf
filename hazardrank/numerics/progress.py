"""How far a piece of work has come, told from wherever it is known."""

from collections.abc import Callable
from math import log

# Hears the work that is done and the work in all, in any unit.
Progress = Callable[[float, float], None]
# Hears the number of a fit's iteration, and the log-likelihood after it.
OnIteration = Callable[[int, float], None]


def no_progress(*arguments: object) -> None:
    """Stands in for a listener where the caller has none."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """For work that takes the whole from the share `start` to the share `end`."""
    return lambda done, total: progress(start + (end - start) * done / total, 1)


def converging(progress: Progress, tolerance: float) -> OnIteration:
    """For a fit that ends when a step gains `tolerance`, as a share of the log-likelihood.

    The number of steps is not known beforehand, but their gains shrink by a fairly steady factor.
    """
    values: list[float] = []
    furthest = 0.0

    def on_iteration(iteration: int, value: float) -> None:
        nonlocal furthest
        if values:
            gain = abs(value - values[-1]) / (1 + abs(value))
            # A gain below 1e-16 is lost in the rounding of the value.
            furthest = max(furthest, log(max(gain, tolerance, 1e-16)) / log(tolerance))
        values.append(value)
        progress(furthest, 1)

    return on_iteration
