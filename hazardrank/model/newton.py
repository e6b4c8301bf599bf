"""Newton's method with a line search, for any concave log-likelihood under a ridge penalty."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import cho_solve, lapack

# A step whose entries are all below this is the last: the one after it would be near its square.
_STEP_TOLERANCE = 1e-9
# A gain below this share of the objective is lost in the rounding of its sum.
_ROUNDING = 1e-13
# The share of its own information that a parameter must keep, given the others, to be solved for.
_ALIASED = 1e-11
_ARMIJO = 1e-4
_LONGEST_STEP = 5.0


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
    """Where the search ended. `at` is the unpenalised expansion at `theta`."""

    theta: np.ndarray
    at: Expansion
    converged: bool
    iterations: int
    # Set when the likelihood had stopped rising and the steps had not shrunk: the maximum lies at
    # infinity, in this direction.
    escape: np.ndarray | None = None


def maximize(
    objective: Objective,
    start: np.ndarray,
    ridge: float | np.ndarray = 0.0,
    *,
    max_iterations: int = 100,
    on_iteration: Callable[[int, float], None] = lambda iteration, value: None,
) -> Solution:
    """Maximise `objective − Σ ridge·θ²/2`. `ridge` is one number, or one for each parameter.

    The information may be singular: parameters that others determine stay where they start.
    """
    theta = np.array(start, dtype=float)
    penalty = np.broadcast_to(np.asarray(ridge, dtype=float), theta.shape)
    at = objective.expand(theta)
    flat_steps = 0
    for iteration in range(max_iterations):
        gradient = at.gradient - penalty * theta
        step = newton_step(at.information, penalty, gradient)
        length = np.abs(step).max(initial=0)
        if length < _STEP_TOLERANCE:
            return Solution(theta, at, True, iteration)
        flat_steps += gradient @ step < _ROUNDING * (1 + abs(at.value))
        if flat_steps > 2:
            # Either rounding keeps a tiny step from shrinking, or there is no maximum to reach.
            escapes = length > 1e-4 and not penalty.all()
            return Solution(theta, at, not escapes, iteration, step if escapes else None)
        step *= min(1, _LONGEST_STEP / length)
        if (moved := _line_search(objective, penalty, theta, at, step)) is None:
            return Solution(theta, at, False, iteration)
        theta, at = moved
        on_iteration(iteration + 1, at.value)
    return Solution(theta, at, False, max_iterations)


def newton_step(
    information: np.ndarray | Curvature, penalty: np.ndarray, gradient: np.ndarray
) -> np.ndarray:
    """Solve (information + diag(penalty)) · step = gradient."""
    if isinstance(information, Curvature):
        return _conjugate_gradients(information, penalty, gradient)
    return Factor(information, penalty).solve(gradient)


class Factor:
    """A pivoted Cholesky factor of `information + diag(penalty)`, which may be singular.

    `kept` are the parameters that it solves for. Each of the others is aliased with them.
    """

    def __init__(self, information: np.ndarray, penalty: float | np.ndarray = 0.0) -> None:
        diagonal = information.diagonal() + penalty
        # On a unit diagonal one tolerance suits every parameter. Mere rounding is not scaled up.
        informed = diagonal > 1e-15 * diagonal.max(initial=0)
        self._scale = np.where(informed, 1 / np.sqrt(np.where(informed, diagonal, 1)), 1)
        scaled = information * self._scale
        scaled *= self._scale[:, None]
        scaled[~informed] = scaled[:, ~informed] = 0
        np.fill_diagonal(scaled, informed)
        factor, pivots, rank, _ = lapack.dpstrf(scaled.T, tol=_ALIASED, lower=1, overwrite_a=1)
        self.kept, self._aliased = pivots[:rank] - 1, pivots[rank:] - 1
        self._lower, self._rest = factor[:rank, :rank], factor[rank:, :rank]

    def solve(self, vector: np.ndarray) -> np.ndarray:
        solution = np.zeros_like(vector)
        if len(self.kept):
            scaled = (vector * self._scale)[self.kept]
            solution[self.kept] = cho_solve((self._lower, True), scaled, check_finite=False)
        return solution * self._scale

    def inverse(self) -> np.ndarray:
        """A generalised inverse, right for every combination of parameters that is identified."""
        inverse = np.zeros((len(self._scale),) * 2)
        if len(self.kept):
            lower = np.tril(lapack.dpotri(self._lower, lower=1)[0])
            inverse[np.ix_(self.kept, self.kept)] = lower + np.tril(lower, -1).T
        return inverse * self._scale * self._scale[:, None]

    def null_space(self) -> np.ndarray:
        """Orthonormal columns that span the directions in which the matrix is zero."""
        basis = np.zeros((len(self._scale), len(self._aliased)))
        basis[self._aliased, np.arange(len(self._aliased))] = 1
        if self._rest.size:
            basis[self.kept] = -lapack.dtrtrs(self._lower, self._rest.T, lower=1, trans=1)[0]
        return np.linalg.qr(basis * self._scale[:, None])[0]


def _line_search(
    objective: Objective, penalty: np.ndarray, theta: np.ndarray, at: Expansion, step: np.ndarray
) -> tuple[np.ndarray, Expansion] | None:
    """Halve the step until it gains a share of what its slope promises (Armijo's rule)."""
    slope = (at.gradient - penalty * theta) @ step
    floor = at.value - penalty @ theta**2 / 2 - _ROUNDING * (1 + abs(at.value))

    def gains(value: float, share: float) -> bool:
        return value - penalty @ (theta + share * step) ** 2 / 2 >= floor + _ARMIJO * share * slope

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
    diagonal = information.diagonal + penalty
    weights = np.divide(1, diagonal, out=np.zeros_like(diagonal), where=diagonal > 0)
    step, residual = np.zeros_like(gradient), gradient.copy()
    direction = weights * residual
    size = residual @ direction
    enough = size * np.clip(np.sqrt(size) / len(gradient), 1e-4, 1e-2)
    for _ in range(max(50, len(gradient) // 4)):
        if size <= enough:
            break
        product = information.times(direction) + penalty * direction
        bend = direction @ product
        if bend <= _ALIASED * (direction**2 @ diagonal):
            break
        step += size / bend * direction
        residual -= size / bend * product
        size, previous = residual @ (weights * residual), size
        direction = weights * residual + size / previous * direction
    return step
