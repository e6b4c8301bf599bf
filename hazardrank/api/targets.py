"""`hazardrank.fit_targets`: why accounts are answered, from data frames."""

import warnings
from collections.abc import Sequence
from math import inf
from numbers import Integral, Real
from typing import Literal

import pandas as pd

from hazardrank.api.summary import Summary
from hazardrank.base.errors import InputError, StudyWarning
from hazardrank.base.times import WEEKLY
from hazardrank.base.words import counted
from hazardrank.models.frames import Frame, as_pandas
from hazardrank.models.targets import frames, sampling
from hazardrank.models.targets.design import Design
from hazardrank.models.targets.estimator import Estimate, estimate
from hazardrank.numerics.blas import one_blas_thread
from hazardrank.numerics.parallel import Threads


class TargetFit:
    """What `fit_targets` returns.

    Attributes:
        coefficients: estimate, std_error and std_error_clustered (by week), by term.
        covariance: that of the estimates, whose diagonal holds the squares of std_error.
        log_likelihood: without any penalty. In a sampled fit, that of the choices within samples.
        converged: whether a maximum was reached.
        controls: the accounts sampled for each choice, or None if it was compared with all.
        account_effects: by account, or None if they were not asked for.
    """

    def __init__(self, fitted: Estimate, design: Design, accounts: pd.Index) -> None:
        self.coefficients = fitted.coefficients
        self.covariance = fitted.covariance
        self.log_likelihood = fitted.log_likelihood
        self.converged = fitted.converged
        self.controls = design.sampler.controls if design.sampler else None
        self.account_effects = None
        if len(fitted.account_effects):
            self.account_effects = pd.Series(fitted.account_effects, accounts, name="effect")
        self._fitted, self._accounts = fitted, len(accounts)
        self._size = f"{counted(len(accounts), 'account')}, {counted(len(design), 'choice')}"

    def summary(self) -> Summary:
        """How the fit ended, and every estimate with its plain and its clustered error."""
        lines = [
            f"Target model: {self._size}",
            f"Log-likelihood {self.log_likelihood:,.2f}. {_outcome(self._fitted)}",
            f"Errors are also clustered, in {counted(self._fitted.clusters, 'week')}.",
            sampling.sampling_note(self.controls, self._accounts) if self.controls else "",
        ]
        return Summary.of(lines, self.coefficients)

    def __repr__(self) -> str:
        ending = "converged" if self.converged else "NOT converged"
        return f"<TargetFit: {self._size}, log-likelihood {self.log_likelihood:.2f}, {ending}>"


def fit_targets(
    events: Frame,
    terms: Sequence[str | tuple[str, Frame]],
    accounts: Frame | None = None,
    follows: Frame | None = None,
    *,
    ridge: float = 0.0,
    account_effects: bool = False,
    controls: int | Literal["auto", "all"] = "auto",
    seed: int = 0,
) -> TargetFit:
    """Estimate what makes a sender name one account rather than another.

    A sender names one of the other accounts with probability proportional to
    exp(Σ coefficient × term). Terms see only the events strictly before that moment.

    A frame may come from pandas, polars, pyarrow, DuckDB or any library whose frames convert. If it
    has no index, `accounts` needs a column called account, and a matrix one called sender.

    Args:
        events: one row an event and a receiver: sender, receiver, time (datetimes or seconds).
        terms: names such as "inertia", "same(party)" or "reciprocity(window=5min)". A term of
            your own is a pair (name, matrix): a frame of senders (rows) by receivers (columns).
        accounts: attributes, indexed by account. Its rows are the accounts that can be named.
            Without it, those are the accounts in `events` and `follows`.
        follows: one row an edge: follower, followed, and optionally since.
        ridge: the penalty is ridge/2 times the sum of the squared coefficients.
        account_effects: whether each account also has an effect of its own as a receiver, under a
            normal prior with a standard deviation of 0.7.
        controls: how many sampled accounts each choice is compared with. "auto" samples only in a
            large community, and warns that it does.
        seed: of that sample.

    Raises:
        ValueError: if a frame or a term cannot be used. The message names it, and the fix.
    """
    if not (isinstance(ridge, Real) and 0 <= float(ridge) < inf):
        raise InputError(f"ridge is {ridge!r}. Pass a number from 0 up.")
    if controls not in ("auto", "all") and not (isinstance(controls, Integral) and controls > 0):
        raise InputError(f'controls is {controls!r}. Pass "auto", "all" or a whole number above 0.')
    check_seed(seed)
    events = as_pandas(events, "events")
    observed = frames.encode(events, accounts, follows)
    choices, n = observed.choices, observed.size
    chosen_terms = frames.terms_of(terms, observed)
    warn_of_events_to_self(len(events) - len(choices.time))

    drawn = None if isinstance(controls, str) else int(controls)
    if controls == "auto" and (drawn := sampling.controls_for(len(choices.time), n)):
        message = f'{sampling.sampling_note(drawn, n)} controls="all" compares it with every one.'
        warnings.warn(message, StudyWarning, stacklevel=2)
    sampler = sampling.Sampler.of_receivers(observed, drawn, seed) if drawn else None
    design = Design(chosen_terms, choices, n, Threads(), sampler)
    with one_blas_thread():
        fitted = estimate(design, WEEKLY.number(choices.time), float(ridge), account_effects)
    if not fitted.converged:
        warnings.warn(_outcome(fitted), RuntimeWarning, stacklevel=2)
    return TargetFit(fitted, design, observed.attributes.index)


def check_seed(seed: object) -> None:
    if not (isinstance(seed, Integral) and int(seed) >= 0):
        raise InputError(f"seed is {seed!r}. Pass a whole number from 0 up.")


def warn_of_events_to_self(count: int) -> None:
    if count:
        message = f"Left out {counted(count, 'event')} whose receiver is the sender."
        warnings.warn(message, StudyWarning, stacklevel=3)


def _outcome(fitted: Estimate) -> str:
    if fitted.separating:
        why = " ".join(f"{error.term} {error.problem}." for error in fitted.separating)
        return (
            f"The fit did not converge. {why} Infinite estimates are left empty, and the others "
            "are at their limits. Drop such terms, or set ridge above 0."
        )
    if not fitted.settled:
        return "The fit did not converge, so its estimates cannot be trusted. Raise ridge."
    return "The fit converged."
