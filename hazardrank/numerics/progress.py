"""Callbacks that report how far a piece of work has come."""

from collections.abc import Callable
from math import log

# Called with the work done and the total work, in any unit.
Progress = Callable[[float, float], None]
# Called with the number of a fit's iteration, and the log-likelihood after it.
OnIteration = Callable[[int, float], None]


def no_progress(*arguments: object) -> None:
    """The default callback, which does nothing."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one part of the work, which moves the total from share `start` to `end`."""
    return lambda done, total: progress(start + (end - start) * done / total, 1)


def converging(progress: Progress, tolerance: float) -> OnIteration:
    """Report the progress of a fit that ends when a step's relative gain falls to `tolerance`.

    The number of steps is not known in advance, but their gains shrink by a fairly steady factor.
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
