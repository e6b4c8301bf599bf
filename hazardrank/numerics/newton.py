"""Newton's method with a line search, for any concave log-likelihood under a ridge penalty."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from hazardrank.numerics.progress import OnIteration, no_progress

# As shares of the objective: a gain that is lost in the rounding of its sum, and a gain so much
# smaller still that the step which promises it leaves the expansion as it is.
ROUNDING = 1e-13
NEGLIGIBLE = 1e-19
# Added to the diagonal, as a share of its largest entry, so that singular information has a step.
_DAMPING = 1e-12
_MAX_ITERATIONS = 200
ARMIJO = 1e-4
LONGEST_STEP = 5.0


class Curvature(NamedTuple):
    """An information matrix that is too large to form: its product with a vector, its diagonal."""

    times: Callable[[np.ndarray], np.ndarray]
    diagonal: np.ndarray


class Expansion(NamedTuple):
    """A log-likelihood to second order, without any penalty. Information is minus the Hessian."""

    value: float
    gradient: np.ndarray
    information: np.ndarray | Curvature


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

    A step that promises less than `tolerance`, as a share of the objective, is the last, and is
    taken without a new expansion.

    Without a penalty the maximum may be a ridge, or lie at infinity. The search converges all the
    same, to a point where nothing more can be gained; the information there shows which it is.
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
        step *= min(1, LONGEST_STEP / np.abs(step).max())
        if (moved := _line_search(objective, penalty, theta, at, step)) is None:
            return Solution(theta, at, False, iteration)
        theta, at = moved
        on_iteration(iteration + 1, at.value)
    return Solution(theta, at, False, _MAX_ITERATIONS)


def solver(
    information: np.ndarray | Curvature, penalty: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    """A function from a gradient to the step with (information + diag(penalty)) · step = it."""
    diagonal = (
        information.diagonal if isinstance(information, Curvature) else information.diagonal()
    )
    damping = _DAMPING * diagonal.max(initial=1)
    if isinstance(information, Curvature):
        return partial(_conjugate_gradients, information, penalty + damping)
    # Rounding can leave singular information a little indefinite.
    for factor in 100.0 ** np.arange(8):
        damped = information.copy()
        np.fill_diagonal(damped, diagonal + penalty + factor * damping)
        with suppress(LinAlgError):
            cholesky = cho_factor(damped.T, lower=True, overwrite_a=True, check_finite=False)
            return partial(cho_solve, cholesky, check_finite=False)
    return np.copy


def _line_search(
    objective: Objective, penalty: np.ndarray, theta: np.ndarray, at: Expansion, step: np.ndarray
) -> tuple[np.ndarray, Expansion] | None:
    """Halve the step until it gains a share of what its slope promises (Armijo's rule)."""
    slope = (at.gradient - penalty * theta) @ step
    floor = at.value - penalty @ theta**2 / 2 - ROUNDING * (1 + abs(at.value))

    def gains(value: float, share: float) -> bool:
        return value - penalty @ (theta + share * step) ** 2 / 2 >= floor + ARMIJO * share * slope

    # The whole step nearly always serves, and then its expansion is the next iteration's.
    whole = objective.expand(theta + step)
    if gains(whole.value, 1):
        return theta + step, whole
    for share in 0.5 ** np.arange(1, 40):
        if gains(objective.value(theta + share * step), share):
            return theta + share * step, objective.expand(theta + share * step)
    return None


def _conjugate_gradients(
    information: Curvature, penalty: np.ndarray, gradient: np.ndarray
) -> np.ndarray:
    """Preconditioned by the diagonal, and solved the more closely the nearer the maximum is."""
    weights = 1 / (information.diagonal + penalty)
    step, residual = np.zeros_like(gradient), gradient.copy()
    direction = weights * residual
    size = residual @ direction
    enough = size * np.clip(np.sqrt(size) / len(gradient), 1e-4, 1e-2)
    for _ in range(max(50, len(gradient) // 4)):
        if size <= enough:
            break
        product = information.times(direction) + penalty * direction
        bend = direction @ product
        if bend <= 0:
            break
        step += size / bend * direction
        residual -= size / bend * product
        size, previous = residual @ (weights * residual), size
        direction = weights * residual + size / previous * direction
    return step
