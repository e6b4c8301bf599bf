"""`hazardrank.fit`: the model on data frames, with no study file and no warehouse."""

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from math import inf
from numbers import Real
from typing import TypeAlias

import numpy as np
import pandas as pd

from hazardrank.api.summary import Summary
from hazardrank.base.errors import InputError
from hazardrank.base.words import counted, some
from hazardrank.models.frames import Frame
from hazardrank.models.hazard import frames
from hazardrank.models.hazard.estimator import Estimate, estimate
from hazardrank.numerics.parallel import Threads

MeanActivity: TypeAlias = pd.Series | Mapping[Hashable, float]


class Fit:
    """What `fit` returns.

    Attributes:
        parameters: alpha, beta, alpha_se and beta_se, by account.
        clustered_errors: alpha_se and beta_se from the clustered sandwich, by account.
        unidentified: what the data cannot identify and why, for each account concerned.
        log_likelihood: the log partial likelihood, without the penalty.
        converged: whether a maximum was reached.
        covariance: the parameters' covariance matrix. Its diagonal is their squared errors.
    """

    def __init__(self, fitted: Estimate) -> None:
        table = fitted.parameters()
        self.parameters = table[["alpha", "beta", "alpha_se", "beta_se"]]
        clustered = table[["alpha_se_clustered", "beta_se_clustered"]]
        self.clustered_errors = clustered.set_axis(["alpha_se", "beta_se"], axis=1)
        self.unidentified = table["note"].dropna()
        self.log_likelihood = fitted.log_likelihood
        self.converged = fitted.converged
        self._accounts = table.index
        self._summary = f"{len(table):,} accounts, {len(fitted.events):,} events"
        self._influence = fitted.influence()
        self._fitted = fitted

    @cached_property
    def covariance(self) -> pd.DataFrame:
        """Rows and columns are ("alpha" or "beta", account). NaN where there is no error."""
        index = pd.MultiIndex.from_product([["alpha", "beta"], self._accounts])
        index = index.set_names(["parameter", "account"])
        return pd.DataFrame(self._fitted.shifted_covariance(), index, index)

    def summary(self) -> Summary:
        """How the fit ended, and every estimate with its plain and its clustered error."""
        fitted = self._fitted
        reference = self._accounts[fitted.reference or 0]
        lines = [
            f"Hazard model: {self._summary}, ridge {fitted.ridge:g}",
            f"Log partial likelihood {self.log_likelihood:,.2f}. {fitted.outcome()}",
            f"α of {reference} is set to 0. Errors are also clustered, in "
            f"{counted(fitted.clusters, 'cluster')}.",
            fitted.unidentified() or "",
        ]
        return Summary.of(lines, fitted.parameters().drop(columns="note"))

    def __repr__(self) -> str:
        ending = "converged" if self.converged else "NOT converged"
        return f"<Fit: {self._summary}, log-likelihood {self.log_likelihood:.2f}, {ending}>"

    def influence(self, mean_activity: MeanActivity) -> pd.Series:
        """Ξ by account, given each account's mean number of actions in a topic.

        Ξ is NaN for an account that has no followers, or that `mean_activity` leaves out.
        """
        return pd.Series(
            self._influence.xi(self._aligned(mean_activity)), self._accounts, name="xi"
        )

    def ranking(self, mean_activity: MeanActivity) -> pd.DataFrame:
        """xi and rank with 95% intervals (xi_low, xi_high, rank_low, rank_high), the best first."""
        table = self._influence.table(self._aligned(mean_activity)).set_axis(self._accounts)
        return table.sort_values("rank", kind="stable")

    def _aligned(self, mean_activity: MeanActivity) -> np.ndarray:
        wanted = "Pass a dict or a pandas Series, with one number for each account."
        if not isinstance(mean_activity, pd.Series | Mapping):
            raise InputError(f"mean_activity is a {type(mean_activity).__name__}. {wanted}")
        given = pd.Series(mean_activity)
        values = pd.to_numeric(given, errors="coerce").astype(float)
        for problem, bad in (
            ("names accounts that the fit does not have", ~given.index.isin(self._accounts)),
            ("names accounts twice", given.index.duplicated()),
            ("is not a number from 0 up for", given.notna() & ~values.between(0, inf, "left")),
        ):
            if bad.any():
                names = some([str(name) for name in given.index[bad]])
                raise InputError(f"mean_activity {problem}: {names}. {wanted}")
        return values.reindex(self._accounts).to_numpy()


def fit(
    actions: Frame,
    follows: Frame,
    ridge: float = 0.0,
    *,
    at_risk: Frame | None = None,
    reference: Hashable | None = None,
) -> Fit:
    """Estimate how well each account draws responses (α) and how readily it responds (β).

    A frame may come from pandas, polars, pyarrow, DuckDB or any library whose frames convert.

    Args:
        actions: one row per post in a topic: topic, time (numbers or datetimes), account and
            is_response. An optional column, cluster, groups events that depend on each other.
            Without it they are grouped by week if times are datetimes, and otherwise by topic.
        follows: one row per edge: follower, followed.
        ridge: the penalty is ridge/2 · (|α|² + |β|²). 0 is the paper's estimator; real data
            usually needs about 1.
        at_risk: one row per period in which an account can respond: account, since, until. Both
            ends are included, and a missing end is open. An account with no row can always respond.
        reference: the account whose α is 0. By default, the first in sorted order.

    Raises:
        ValueError: if a frame cannot be used. The message names the row and the fix.
    """
    if not (isinstance(ridge, Real) and 0 <= float(ridge) < inf):
        raise InputError(f"ridge is {ridge!r}. Pass a number from 0 up.")
    data = frames.model_data(actions, follows, at_risk)
    if reference is not None and reference not in data.accounts:
        raise InputError(f"reference is {reference!r}. Name an account of actions or follows.")
    fitted = estimate(data, float(ridge), workers=Threads())
    if reference is not None:
        fitted = _relative_to(fitted, reference)
    problems = [not fitted.converged and fitted.outcome(), ridge == 0 and fitted.unidentified()]
    if any(problems):
        warnings.warn(" ".join(p for p in problems if p), RuntimeWarning, stacklevel=2)
    return Fit(fitted)


def _relative_to(fitted: Estimate, reference: Hashable) -> Estimate:
    place = fitted.data.accounts.get_loc(reference)
    if fitted.ridge == 0 and (why := fitted.reasons[place]):
        raise InputError(
            f"The data cannot identify α of the reference, {reference!r}: {why}. "
            "Choose another, or set ridge above 0."
        )
    return replace(fitted, reference=place)
