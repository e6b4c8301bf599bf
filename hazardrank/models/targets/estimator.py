"""Fit a design: the estimates, their errors, and the terms that the data cannot estimate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import wrightomega

from hazardrank.models.hazard.estimator import INFORMATION_ACCOUNTS
from hazardrank.models.targets.data import TermError
from hazardrank.models.targets.design import Block, Design
from hazardrank.models.targets.likelihood import Likelihood
from hazardrank.numerics import newton
from hazardrank.numerics.factor import Factor
from hazardrank.numerics.newton import LONGEST_STEP, Curvature, Expansion, Solution, maximize
from hazardrank.numerics.progress import Progress, converging, no_progress, part
from hazardrank.numerics.sandwich import sum_by_cluster

# A normal prior with a standard deviation of 0.7 for an account's effect.
EFFECT_RIDGE = 2.0
# A standard normal prior, which keeps a coefficient finite where its term never fails.
TERM_RIDGE = 1.0
# Fits that serve only to predict stop a pass or two before the last digits settle.
TOLERANCE = 1e-7

# After a step that gains this little, the next would change only meaningless digits.
_FINE_TOLERANCE = 1e-15
# Newton's first steps from zero are poor ones, so they are taken on every tenth choice, and
# only until they are as small as that sample's own error.
_PILOT_STEP, _FEWEST_IN_PILOT, _ROUGH = 10, 200, 1e-3
# A term counts as part of a direction without information if its weight in it exceeds this.
_INVOLVED = 1e-4


class _Rescaled:
    """The likelihood of θ × scale, in which all coefficients are of about the same size."""

    def __init__(self, likelihood: Likelihood, scale: np.ndarray) -> None:
        self._likelihood, self._scale = likelihood, scale

    def value(self, theta: np.ndarray) -> float:
        return self._likelihood.value(theta / self._scale)

    def expand(self, theta: np.ndarray) -> Expansion:
        scale = self._scale
        value, gradient, information = self._likelihood.expand(theta / scale)
        if isinstance(information, Curvature):
            times, diagonal = information
            information = Curvature(lambda v: times(v / scale) / scale, diagonal / scale**2)
        else:
            information = information / scale / scale[:, None]
        return Expansion(value, gradient / scale, information)


def solve(
    design: Design,
    rows: np.ndarray,
    ridge: np.ndarray,
    *,
    members: np.ndarray | None = None,
    start: np.ndarray | None = None,
    scale: np.ndarray | None = None,
    tolerance: float = TOLERANCE,
    progress: Progress = no_progress,
) -> Solution:
    """The point estimates of θ × `scale`. `ridge` has an entry for each parameter."""
    scale = np.ones(len(ridge)) if scale is None else scale

    ridge = ridge / scale**2
    whole = Likelihood(design, rows, members)
    theta = np.zeros(len(ridge)) if start is None else start
    if len(few := rows[::_PILOT_STEP]) >= _FEWEST_IN_PILOT:
        pilot = Likelihood(design.only(few), np.arange(len(few)), members)
        if start is None:
            penalty = np.maximum(ridge, TERM_RIDGE)
            theta = maximize(_Rescaled(pilot, scale), theta, penalty, tolerance=_ROUGH).theta
        if len(theta) > len(design.terms):
            theta = _with_counts_matched(whole, pilot, theta / scale) * scale
    on_iteration = converging(progress, tolerance)
    return maximize(
        _Rescaled(whole, scale), theta, ridge, tolerance=tolerance, on_iteration=on_iteration
    )


def _with_counts_matched(whole: Likelihood, pilot: Likelihood, theta: np.ndarray) -> np.ndarray:
    """θ, with each account's effect moved to fit how often it was chosen in all the choices.

    A sample says little about how often an account is chosen, but much about how often it is
    expected to be. The move δ solves chosen = expected × exp δ + ridge × (effect + δ).
    """
    coefficients, effects = np.split(theta, [len(whole.design.terms)])
    expected = pilot.expected(theta) * len(whole.rows) / len(pilot.rows)
    most = whole.chosen / EFFECT_RIDGE - effects
    with np.errstate(divide="ignore"):
        move = most - wrightomega(most + np.log(expected / EFFECT_RIDGE))
    return np.append(coefficients, effects + np.minimum(move, LONGEST_STEP))


def standard_errors(likelihood: Likelihood, theta: np.ndarray, ridge: np.ndarray) -> np.ndarray:
    """By parameter. Account effects have none where the information is too large to form."""
    information = likelihood.expand(theta, INFORMATION_ACCOUNTS).information
    if isinstance(information, Curvature):
        k = len(likelihood.design.terms)
        information, ridge = _without_accounts(information, ridge, k)[0], ridge[:k]
    errors = np.sqrt(Factor(information, ridge).inverse().diagonal())
    return np.append(errors, np.full(len(theta) - len(errors), np.nan))


def _without_accounts(
    information: np.ndarray | Curvature, ridge: np.ndarray, k: int
) -> tuple[np.ndarray, np.ndarray]:
    """The information that is left to the first k parameters when the others are fitted too.

    This is the Schur complement. The second result, parameters × k, is how all move with each.
    """
    through = np.eye(len(ridge), k)
    if not isinstance(information, Curvature):
        rest = information[k:, k:] + np.diag(ridge[k:])
        through[k:] = -np.linalg.solve(rest, information[k:, :k])
        return information[:k] @ through, through
    # Conjugate gradients for all k columns at once, which share each pass over the choices.
    weights = np.append(np.zeros(k), 1 / (information.diagonal + ridge)[k:])[:, None]
    times = information.times
    moves, residual = newton.conjugate_gradients(
        lambda columns: times(columns) + ridge[:, None] * columns, weights, -times(through), 1e-12
    )
    through += moves
    # Of two equivalent forms, this one has an error of only second order in the remaining residual.
    return -through.T @ residual, through


@dataclass(frozen=True)
class Estimate:
    """`separating` are the terms whose estimates are infinite, and so are left as NaN."""

    coefficients: pd.DataFrame  # by term: estimate, std_error, std_error_clustered
    covariance: pd.DataFrame
    account_effects: np.ndarray
    moves: np.ndarray  # choices × terms: how far each choice moves each estimate
    log_likelihood: float
    null_log_likelihood: float  # with every coefficient at zero
    settled: bool  # whether the search ended because no step could gain more
    separating: list[TermError]
    clusters: int

    @property
    def converged(self) -> bool:
        return self.settled and not self.separating


def estimate(
    design: Design,
    step: np.ndarray | None = None,
    ridge: float = 0.0,
    account_effects: bool = False,
    progress: Progress = no_progress,
) -> Estimate:
    """Fit all choices, and cluster the errors by the number of their time `step`, if given.

    Raises:
        TermError: for the first term that is constant, or collinear with those before it.
    """
    names, rows = (
        pd.Index([term.name for term in design.terms], name="term"),
        np.arange(len(design)),
    )
    k, n = len(names), design.accounts * account_effects
    penalty = np.repeat([ridge, EFFECT_RIDGE], [k, n])
    scale = np.append(_typical_differences(design), np.ones(n))
    solution = solve(
        design,
        rows,
        penalty,
        scale=scale,
        tolerance=_FINE_TOLERANCE,
        progress=part(progress, 0, 0.7),
    )
    likelihood, theta, units = Likelihood(design, rows), solution.theta / scale, scale[:k]

    information = likelihood.expand(theta).information if n else solution.at.information
    of_terms, through = _without_accounts(information, penalty, k)
    if n:
        of_terms = of_terms / units / units[:, None]
    factor = Factor(of_terms, ridge / units**2)
    if Factor(of_terms).null_space().size:
        # At the estimate, separation looks like collinearity. At zero the two can be told apart.
        at_zero = _Rescaled(likelihood, units).expand(np.zeros(k)).information
        _require_identified(list(names), np.asarray(at_zero))
    infinite = np.linalg.norm(factor.null_space(), axis=1) > _INVOLVED

    inverse = factor.inverse() / units / units[:, None]
    steps, cluster = np.unique(np.zeros(len(rows)) if step is None else step, return_inverse=True)
    moves = likelihood.scores_along(theta, through @ inverse)
    shifts = sum_by_cluster(moves, cluster, len(steps))
    bias = np.zeros(k)
    if design.sampler:
        # If the model is misspecified, a sampled fit differs from the exact one in
        # proportion to 1/controls. Halving the controls doubles that, and so measures it.
        halves = (Likelihood(design, rows, ignored=slice(first, None, 2)) for first in (1, 2))
        with_half = sum(half.scores_along(theta, through @ inverse) for half in halves) / 2
        bias = (with_half - moves).sum(axis=0)
    table = {
        "estimate": theta[:k] - bias,
        "std_error": np.sqrt(inverse.diagonal()),
        "std_error_clustered": np.linalg.norm(shifts, axis=0) if len(steps) > 1 else np.nan,
    }
    coefficients = pd.DataFrame(table, names)
    coefficients.loc[infinite] = np.nan
    return Estimate(
        coefficients,
        pd.DataFrame(np.where(infinite | infinite[:, None], np.nan, inverse), names, names),
        theta[k:],
        moves,
        float(solution.at.value),
        likelihood.value(np.zeros(k)),
        solution.converged,
        [_separates(name, list(names[infinite])) for name in names[infinite]],
        len(steps),
    )


def _typical_differences(design: Design) -> np.ndarray:
    """By term: about how far two candidates' values lie apart where they differ at all."""

    def sums(block: Block, places: np.ndarray) -> np.ndarray:
        values = block.values[:, places]
        own = values[:, np.arange(len(places)), block.chosen[places], None]
        apart = np.abs(values - own, dtype=float) * np.isfinite(block.offset[places])
        return np.array([(apart**2).sum(axis=(1, 2)), apart.sum(axis=(1, 2))])

    rows = np.arange(len(design))[:: max(1, len(design) // _FEWEST_IN_PILOT)]
    squares, total = np.sum(list(design.map(sums, rows)), axis=0)
    return np.divide(squares, total, out=np.ones(len(total)), where=total > 0)


def _require_identified(names: list[str], information: np.ndarray) -> None:
    for k, name in enumerate(names):
        if not (flat := Factor(information[: k + 1, : k + 1]).null_space()).size:
            continue
        if others := [names[other] for other in np.flatnonzero(np.abs(flat[:k, 0]) > _INVOLVED)]:
            problem = (
                f"is collinear with {', '.join(others)}, so their effects cannot be told apart"
            )
            raise TermError(name, problem, "Drop one of them.")
        problem = (
            "is constant: in every choice it is the same for all the accounts that are compared"
        )
        raise TermError(name, problem, "Drop it.")


def _separates(name: str, together: list[str]) -> TermError:
    others = ", ".join(other for other in together if other != name)
    problem = (
        f"separates the choices{f' (as does, or together with, {others})' if others else ''}: no "
        "choice goes against it, so its estimate is infinite"
    )
    return TermError(name, problem, "Drop it, or add events.")
