"""L-BFGS (Nocedal 1980), preconditioned by the information of a sample of the events.

A gradient costs much less than the exact information, so many of these steps take less time than
a few Newton steps. The gradients are exact, so the sample cannot move the maximum.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from hazardrank.models.hazard.likelihood import Likelihood
from hazardrank.numerics.newton import Expansion, Solution, line_search, solver
from hazardrank.numerics.progress import OnIteration, no_progress

# A search that takes longer than this has a poor preconditioner, so Newton's method takes over.
_MAX_ITERATIONS = 80
_MAX_HALVINGS = 20
_MEMORY = 15
# The preconditioner is formed again when the objective has risen by this share, but only after
# this many steps.
_OUTDATED, _FEWEST_STEPS = 1e-2, 2
# The sample has about this many events for each account.
_SAMPLED_EVENTS = 8
# The preconditioner uses at least this ridge, to replace the information that the sample misses.
_LEAST_RIDGE = 0.1
# A step aims to change no hazard by more than this factor.
_LARGEST_RATIO = 100.0
_TINY = 1e-100


class _Point(NamedTuple):
    """The value and gradient include the penalty."""

    theta: np.ndarray
    value: float
    gradient: np.ndarray
    moments: np.ndarray


class _Sampled:
    """The information at one point, estimated from a sample of the events."""

    def __init__(
        self, whole: Likelihood, sample: Likelihood, theta: np.ndarray, penalty: np.ndarray
    ) -> None:
        scale, n = len(whole.events) / len(sample.events), whole.network.shape[0]
        self.information = scale * sample.information(theta)
        self._curvature = scale * sample.gradient(theta).moments[1]
        penalty = np.maximum(penalty, _LEAST_RIDGE)
        self._solve, self._betas = solver(self.information, penalty), slice(n, 2 * n)
        self._ridge = penalty[self._betas]

    def step(self, at: _Point, gradient: np.ndarray) -> np.ndarray:
        """Newton's step, with each β's own curvature updated for the move from `at`.

        That curvature changes most between steps. A hazard is exponential in its β, so the mean
        curvature along a move is the logarithmic mean of the curvatures at its two ends. The
        update subtracts no more than the inverse contains, so the inverse stays positive definite.
        """
        expected, curvature = at.moments
        ratio = 1 + at.gradient[self._betas] / np.maximum(expected, _TINY)
        curvature = curvature * exprel(np.log(np.clip(ratio, 1 / _LARGEST_RATIO, _LARGEST_RATIO)))
        change = 1 / (curvature + self._ridge) - 1 / (self._curvature + self._ridge)
        step = self._solve(gradient)
        step[self._betas] += change * gradient[self._betas]
        return step


def suits(likelihood: Likelihood) -> bool:
    """Whether there are enough events to take a sample from."""
    return _stride(likelihood) > 1


def maximize(
    likelihood: Likelihood,
    start: np.ndarray,
    ridge: float | np.ndarray,
    tolerance: float,
    on_iteration: OnIteration = no_progress,
) -> Solution:
    """Like `newton.maximize`, but the solution holds only the information of the sample."""
    sample = likelihood.thinned(_stride(likelihood))
    penalty = np.broadcast_to(np.asarray(ridge, dtype=float), start.shape)

    def point(theta: np.ndarray) -> _Point:
        value, slopes, moments = likelihood.gradient(theta)
        return _Point(theta, value - penalty @ theta**2 / 2, slopes - penalty * theta, moments)

    def unpenalised(at: _Point) -> tuple[float, np.ndarray]:
        return at.value + penalty @ at.theta**2 / 2, at.gradient + penalty * at.theta

    def evaluate(here: _Point, move: np.ndarray, is_first: bool) -> tuple[float, _Point]:
        there = point(here.theta + move)
        # If the gain is lost in rounding, the slope still shows that a move went too far.
        is_near = there.gradient @ move > -2 * here.gradient @ move
        return there.value if is_near else -np.inf, there

    path = [point(np.array(start, dtype=float))]
    iterations, converged = 0, False
    while iterations < _MAX_ITERATIONS:
        here = path[-1]
        size = 1 + abs(here.value)
        is_outdated = len(path) > _FEWEST_STEPS and here.value - path[0].value > _OUTDATED * size
        if is_outdated or not iterations:
            sampled, path = _Sampled(likelihood, sample, here.theta, penalty), [here]
        step = _direction(path[-_MEMORY:], partial(sampled.step, here))
        if converged := bool(0 <= here.gradient @ step <= tolerance * size):
            break
        moved = line_search(partial(evaluate, here), here.value, here.gradient, step, _MAX_HALVINGS)
        if moved is None:
            break
        path.append(moved)
        iterations += 1
        on_iteration(iterations, unpenalised(moved)[0])
    at = Expansion(*unpenalised(path[-1]), sampled.information)
    return Solution(path[-1].theta, at, converged, iterations)


def _stride(likelihood: Likelihood) -> int:
    return len(likelihood.events) // (_SAMPLED_EVENTS * likelihood.network.shape[0])


def _direction(path: list[_Point], precondition: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """The two-loop recursion, over the steps between these points."""
    moves = np.diff([point.theta for point in path], axis=0)
    falls = -np.diff([point.gradient for point in path], axis=0)
    # Rounding, or a flat direction, can leave a step without curvature.
    pairs = [(s, y, 1 / (s @ y)) for s, y in zip(moves, falls, strict=True) if s @ y > 0]
    step, weights = path[-1].gradient.copy(), []
    for move, fall, scale in reversed(pairs):
        weights.append(scale * (move @ step))
        step -= weights[-1] * fall
    step = precondition(step)
    for (move, fall, scale), weight in zip(pairs, reversed(weights), strict=True):
        step += (weight - scale * (fall @ step)) * move
    return step
