"""Fit the model: the estimates, what they leave unidentified, and their standard errors."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hazardrank.base.errors import InputError
from hazardrank.base.words import counted, some
from hazardrank.models.hazard import identification, quasi_newton
from hazardrank.models.hazard.data import ModelData
from hazardrank.models.hazard.events import Events
from hazardrank.models.hazard.influence import Influence
from hazardrank.models.hazard.likelihood import Likelihood
from hazardrank.models.hazard.matrix_free import MatrixFree
from hazardrank.models.hazard.terms import Extra
from hazardrank.numerics import sandwich
from hazardrank.numerics.blas import one_blas_thread
from hazardrank.numerics.newton import (
    NEGLIGIBLE,
    ROUNDING,
    Curvature,
    Objective,
    Solution,
    maximize,
)
from hazardrank.numerics.parallel import Workers
from hazardrank.numerics.progress import OnIteration, Progress, converging, no_progress

# Above this many accounts, Newton-CG is faster than forming the information at every iteration.
NEWTON_ACCOUNTS = 1000
# Above this many, the information is never formed, because a few copies would take gigabytes.
INFORMATION_ACCOUNTS = 3000
# When the relative gain of a step is this small, the estimates are right to about nine decimals.
_CLOSEST = 1e-24


@dataclass(frozen=True)
class Estimate:
    """A fitted model. `theta` is α and β as the solver left them: finite, and not yet shifted."""

    data: ModelData
    events: Events
    ridge: float
    theta: np.ndarray
    log_likelihood: float
    iterations: int
    settled: bool  # the search could gain no more
    separated: bool  # and that is because the maximum lies at infinity
    reference: int | None
    reasons: np.ndarray  # by parameter: why it is not identified, or ""
    edge_effects: np.ndarray
    covariances: sandwich.Covariances | None

    @property
    def converged(self) -> bool:
        return self.settled and not self.separated

    @property
    def solver(self) -> str:
        return "newton" if len(self.data.accounts) <= NEWTON_ACCOUNTS else "newton-cg"

    def parameters(self) -> pd.DataFrame:
        """By account: the estimates with the reference's α at zero, their errors and a note."""
        n, reference = len(self.data.accounts), self.reference or 0
        sign = np.repeat([1, -1], n)
        columns = {"": self.theta - sign * self.theta[reference]}
        for suffix, kind in (("_se", "model"), ("_se_clustered", "clustered")):
            columns[suffix] = np.full(2 * n, np.nan)
            if self.covariances:
                v = getattr(self.covariances, kind)
                variance = v.diagonal() + v[reference, reference] - 2 * sign * v[reference]
                columns[suffix] = np.sqrt(np.maximum(variance, 0))
        # If only the penalty sets a value, the sandwich estimator would wrongly show it as precise.
        columns["_se_clustered"][(self.reasons != "") | (self.clusters < 2)] = np.nan
        blank = (self.reasons != "") & (self.ridge == 0)
        table = {
            name + suffix: half
            for suffix, values in columns.items()
            for name, half in zip(
                ("alpha", "beta"), np.where(blank, np.nan, values).reshape(2, n), strict=True
            )
        }
        notes = pd.array(identification.notes(self.reasons), dtype="str")
        return pd.DataFrame(table | {"note": notes}, self.data.accounts.rename("account"))

    def shifted_covariance(self) -> np.ndarray:
        """The covariance of (α − α_r, β + α_r) for the reference r; NaN where errors are blank."""
        n, reference = len(self.data.accounts), self.reference or 0
        if self.covariances is None:
            raise InputError(
                f"With over {INFORMATION_ACCOUNTS:,} accounts the covariance is not computed."
            )
        sign, v = np.repeat([1, -1], n), self.covariances.model
        v = v - np.outer(sign, v[reference])
        v = v - np.outer(v[:, reference], sign)
        blank = (self.reasons != "") & (self.ridge == 0)
        return np.where(blank | blank[:, None], np.nan, (v + v.T) / 2)

    @property
    def clusters(self) -> int:
        return len(np.unique(self.events.cluster))

    def influence(self) -> Influence:
        covariance = self.covariances.interval if self.covariances else None
        return Influence(self.data.network, self.edge_effects, covariance)

    def outcome(self) -> str:
        """How the fit ended."""
        steps = counted(self.iterations, "iteration")
        if not self.settled:
            return (
                f"The fit did not converge in {steps}, so its estimates cannot be trusted. "
                "Raise ridge."
            )
        if self.separated:
            return (
                "The fit did not converge: with ridge = 0 the likelihood keeps rising as some "
                "parameters run to infinity. These are left empty, and the others are at their "
                "limiting values. A ridge above 0 gives every parameter a value."
            )
        if not self.iterations:
            return "The fit converged at once, because its starting values were already the best."
        return f"The fit converged in {steps}."

    def unidentified(self) -> str | None:
        """A sentence that names the parameters which the data cannot identify."""
        parts = [
            f"{symbol} of {some([str(name) for name in self.data.accounts[why != '']])}"
            for symbol, why in zip("αβ", self.reasons.reshape(2, -1), strict=True)
            if (why != "").any()
        ]
        if not parts:
            return None
        fate = "The ridge penalty sets them" if self.ridge else "They are left empty"
        return f"The data cannot identify {', nor '.join(parts)}. {fate}."


def solve(
    data: ModelData,
    ridge: float | np.ndarray,
    *,
    workers: Workers | None = None,
    start: np.ndarray | None = None,
    extra: Extra | None = None,
    tolerance: float = NEGLIGIBLE,
    progress: Progress = no_progress,
) -> Solution:
    """The point estimates alone. With `extra` covariates, `start` must give θ its length."""
    with one_blas_thread():
        likelihood = Likelihood(Events.of(data), data.network, workers, extra)
        start = np.zeros(2 * len(data.accounts)) if start is None else start
        on_step, before = converging(progress, max(tolerance**2, ROUNDING)), 0
        # Without a ridge the maximum may lie at infinity, and Newton's method must handle that.
        if np.min(ridge) > 0 and _suits_quasi_newton(likelihood):
            # A Newton step doubles the correct digits. L-BFGS does not, so its tolerance is finer.
            closely = max(tolerance**2, _CLOSEST)
            near = quasi_newton.maximize(likelihood, start, ridge, closely, on_step)
            if near.converged:
                return near
            start, before = near.theta, near.iterations
        return _by_newton(likelihood, start, ridge, tolerance, on_step, before)


def estimate(
    data: ModelData,
    ridge: float,
    *,
    workers: Workers | None = None,
    start: np.ndarray | None = None,
    on_iteration: OnIteration = no_progress,
) -> Estimate:
    n = len(data.accounts)
    if n > INFORMATION_ACCOUNTS and ridge == 0:
        raise InputError(
            f"With ridge = 0 and over {INFORMATION_ACCOUNTS:,} accounts, hazardrank cannot tell "
            "which parameters are identified. Set ridge above 0."
        )
    with one_blas_thread():
        likelihood = Likelihood(Events.of(data), data.network, workers)
        start = np.zeros(2 * n) if start is None else start
        if _suits_quasi_newton(likelihood):
            near = quasi_newton.maximize(likelihood, start, ridge, NEGLIGIBLE / 100, on_iteration)
            solution = _by_newton(
                likelihood, near.theta, ridge, NEGLIGIBLE, on_iteration, near.iterations
            )
            fitted = _with_errors(data, likelihood, ridge, solution)
            # If the maximum is at infinity, the signs depend on the path, so Newton starts again.
            if ridge or fitted.converged:
                return fitted
        solution = _by_newton(likelihood, start, ridge, NEGLIGIBLE, on_iteration)
        return _with_errors(data, likelihood, ridge, solution)


def _with_errors(
    data: ModelData, likelihood: Likelihood, ridge: float, solution: Solution
) -> Estimate:
    theta, information = solution.theta, solution.at.information
    scores = likelihood.scores(theta)
    if isinstance(information, Curvature) and len(data.accounts) <= INFORMATION_ACCOUNTS:
        information = likelihood.information(theta)
    if isinstance(information, Curvature):
        covariances, directions = None, None
        reasons = identification.reasons(data.network, information.diagonal, scores, None)
    else:
        covariances = sandwich.covariances(information, scores.by_cluster, ridge)
        directions, reasons = identification.identify(likelihood, information, scores, ridge)
    if directions and ridge == 0:
        reference, effects = directions.anchor(), directions.edge_effects(theta, data.network)
    else:
        reference, effects = 0, identification.edge_sums(theta, data.network)
    return Estimate(
        data=data,
        events=likelihood.events,
        ridge=ridge,
        theta=theta,
        log_likelihood=solution.at.value,
        iterations=solution.iterations,
        settled=solution.converged,
        separated=bool(directions and directions.separated),
        reference=reference,
        reasons=reasons,
        edge_effects=effects,
        covariances=covariances,
    )


def refit(
    ridge: float, problem: tuple[ModelData, np.ndarray]
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Fit (data, start). Return θ, the edge effects, and whether the search settled."""
    data, start = problem
    if ridge == 0:
        fitted = estimate(data, ridge, start=start)
        return fitted.theta, fitted.edge_effects, fitted.settled
    found = solve(data, ridge, start=start)
    return found.theta, identification.edge_sums(found.theta, data.network), found.converged


def _suits_quasi_newton(likelihood: Likelihood) -> bool:
    return likelihood.network.shape[0] <= NEWTON_ACCOUNTS and quasi_newton.suits(likelihood)


def _by_newton(
    likelihood: Likelihood,
    start: np.ndarray,
    ridge: float | np.ndarray,
    tolerance: float,
    on_iteration: OnIteration,
    before: int = 0,
) -> Solution:
    """Run Newton's method. The count of iterations continues from `before`."""
    n = likelihood.network.shape[0]
    objective: Objective = likelihood
    # Extra covariates are dense, and each of CG's many passes would have to rebuild them.
    if n > NEWTON_ACCOUNTS and not likelihood.extra:
        objective = MatrixFree(likelihood, may_form=n <= INFORMATION_ACCOUNTS)
    found = maximize(
        objective,
        start,
        ridge,
        tolerance=tolerance,
        on_iteration=lambda iteration, value: on_iteration(before + iteration, value),
    )
    return replace(found, iterations=before + found.iterations)
