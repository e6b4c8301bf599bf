"""Newton's method with a line search, for any concave log-likelihood under a ridge penalty."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from hazardrank.numerics.progress import OnIteration, no_progress

# Two gains, as shares of the objective. The first is lost in the rounding error of the objective.
# The second is so small that a step with this predicted gain leaves the expansion unchanged.
ROUNDING = 1e-13
NEGLIGIBLE = 1e-19
# This share of the largest diagonal entry is added to the diagonal, in case the matrix is singular.
_DAMPING = 1e-12
_MAX_ITERATIONS = 200
_ARMIJO = 1e-4
LONGEST_STEP = 5.0

Point = TypeVar("Point")


class Curvature(NamedTuple):
    """An information matrix that is too large to form: its product with a vector, its diagonal."""

    times: Callable[[np.ndarray], np.ndarray]
    diagonal: np.ndarray


class Expansion(NamedTuple):
    """A log-likelihood to second order, without any penalty. Information is minus the Hessian."""

    value: float
    gradient: np.ndarray
    information: np.ndarray | Curvature


# A θ that the line search tried, with its expansion if that was computed.
_Trial = tuple[np.ndarray, Expansion | None]


class Objective(Protocol):
    def value(self, theta: np.ndarray) -> float:
        """The log-likelihood alone, for the line search."""

    def expand(self, theta: np.ndarray) -> Expansion:
        """The log-likelihood with its gradient and information."""


@dataclass(frozen=True)
class Solution:
    """Where the search ended. `at` is the last expansion, at `theta` to within the tolerance."""

    theta: np.ndarray
    at: Expansion
    converged: bool
    iterations: int


def maximize(
    objective: Objective,
    start: np.ndarray,
    ridge: float | np.ndarray = 0.0,
    *,
    tolerance: float = NEGLIGIBLE,
    on_iteration: OnIteration = no_progress,
) -> Solution:
    """Maximise `objective − Σ ridge·θ²/2`. `ridge` is one number, or one for each parameter.

    The last step is the one whose predicted gain is below `tolerance`, as a share of the objective.
    It is taken without a new expansion.

    Without a penalty, the maximum may not be unique, or may lie at infinity. The search still
    converges, to a point where nothing more can be gained. The information there shows the case.
    """
    theta = np.array(start, dtype=float)
    penalty = np.broadcast_to(np.asarray(ridge, dtype=float), theta.shape)
    at = objective.expand(theta)
    flat_steps = 0
    for iteration in range(_MAX_ITERATIONS):
        gradient = at.gradient - penalty * theta
        step = solver(at.information, penalty)(gradient)
        gain = gradient @ step / (1 + abs(at.value))
        flat_steps += gain < ROUNDING
        if gain < tolerance:
            return Solution(theta + step, at, True, iteration)
        if flat_steps > 2:
            return Solution(theta, at, True, iteration)
        if (moved := _take_step(objective, penalty, theta, at, step)) is None:
            return Solution(theta, at, False, iteration)
        theta, at = moved
        on_iteration(iteration + 1, at.value)
    return Solution(theta, at, False, _MAX_ITERATIONS)


def solver(
    information: np.ndarray | Curvature, penalty: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    """Return a function that finds the step in (information + diag(penalty)) · step = gradient."""
    diagonal = (
        information.diagonal if isinstance(information, Curvature) else information.diagonal()
    )
    damping = _DAMPING * diagonal.max(initial=1)
    if isinstance(information, Curvature):
        return partial(_truncated_step, information, penalty + damping)
    # Rounding can leave singular information a little indefinite.
    for factor in 100.0 ** np.arange(8):
        damped = information.copy()
        np.fill_diagonal(damped, diagonal + penalty + factor * damping)
        with suppress(LinAlgError):
            cholesky = cho_factor(damped.T, lower=True, overwrite_a=True, check_finite=False)
            return partial(cho_solve, cholesky, check_finite=False)
    return np.copy


def line_search(
    evaluate: Callable[[np.ndarray, bool], tuple[float, Point]],
    value: float,
    gradient: np.ndarray,
    step: np.ndarray,
    trials: int = 40,
) -> Point | None:
    """Halve `step` until it gains a share of what its slope predicts (Armijo's rule).

    `evaluate(move, is_first)` returns the objective after a move, and the point that it reached.
    The result is the first point that is accepted, or None if there is none.
    """
    step = step * min(1, LONGEST_STEP / np.abs(step).max())
    slope, floor = gradient @ step, value - ROUNDING * (1 + abs(value))
    for share in 0.5 ** np.arange(trials):
        reached, point = evaluate(share * step, share == 1)
        if reached >= floor + _ARMIJO * share * slope:
            return point
    return None


def conjugate_gradients(
    times: Callable[[np.ndarray], np.ndarray],
    weights: np.ndarray,
    right: np.ndarray,
    tolerance: float,
    max_products: float = inf,
) -> tuple[np.ndarray, np.ndarray]:
    """Solve `times(x) = right`, and return x and the residual `right − times(x)`.

    `right` is a vector, or a matrix whose columns are solved together and share each product.
    `weights` is the diagonal preconditioner; x stays 0 where it is 0. A column is finished when
    its weighted squared residual has shrunk by the factor `tolerance`.
    """
    x, residual, direction = np.zeros_like(right), right.copy(), weights * right
    size = np.vecdot(residual.T, direction.T)
    enough, products = tolerance * size, 0
    active = size > enough
    while active.any() and products < max_products:
        product, products = times(direction), products + 1
        curvature = np.vecdot(direction.T, product.T)
        active &= curvature > 0
        length = size / np.where(active, curvature, inf)
        x += length * direction
        residual -= length * product
        size, previous = np.vecdot(residual.T, (weights * residual).T), size
        active &= size > enough
        direction = weights * residual + size / np.where(active, previous, inf) * direction
    return x, residual


def _take_step(
    objective: Objective, penalty: np.ndarray, theta: np.ndarray, at: Expansion, step: np.ndarray
) -> tuple[np.ndarray, Expansion] | None:
    """The next θ along `step` with its expansion, or None if the line search fails."""

    def evaluate(move: np.ndarray, is_first: bool) -> tuple[float, _Trial]:
        # The first move is nearly always accepted, and the next iteration needs its expansion.
        there = theta + move
        expansion = objective.expand(there) if is_first else None
        value = expansion.value if expansion else objective.value(there)
        return value - penalty @ there**2 / 2, (there, expansion)

    value, gradient = at.value - penalty @ theta**2 / 2, at.gradient - penalty * theta
    if (found := line_search(evaluate, value, gradient, step)) is None:
        return None
    there, expansion = found
    return there, expansion or objective.expand(there)


def _truncated_step(
    information: Curvature, penalty: np.ndarray, gradient: np.ndarray
) -> np.ndarray:
    """An approximate Newton step. The nearer the maximum is, the more accurate it is."""
    weights = 1 / (information.diagonal + penalty)
    tolerance = np.clip(np.sqrt(gradient @ (weights * gradient)) / len(gradient), 1e-4, 1e-2)

    def times(direction: np.ndarray) -> np.ndarray:
        return information.times(direction) + penalty * direction

    return conjugate_gradients(times, weights, gradient, tolerance, max(50, len(gradient) // 4))[0]
