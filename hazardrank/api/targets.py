"""`hazardrank.fit_targets` and `fit_senders`: who is answered and who acts, from data frames."""

import warnings
from collections.abc import Sequence
from math import inf, log, nan
from numbers import Integral, Real
from typing import Literal

import pandas as pd

from hazardrank.api.summary import Summary
from hazardrank.base.errors import InputError, StudyWarning
from hazardrank.base.times import WEEKLY, Step
from hazardrank.base.words import counted
from hazardrank.models.frames import Frame, as_pandas
from hazardrank.models.steps import choose_step
from hazardrank.models.targets import frames, logits, sampling
from hazardrank.models.targets.data import Observed
from hazardrank.models.targets.estimator import Estimate, estimate
from hazardrank.models.targets.swaps import estimate_by_swaps
from hazardrank.numerics.blas import one_blas_thread
from hazardrank.numerics.parallel import Threads

Controls = int | Literal["auto", "all"]
# For each kind of fit: its title, and what it is fitted to.
_KINDS = {
    "choice": ("Target model", "choice"),
    "swap": ("Target model, by swaps", "comparison"),
    "sender": ("Sender model", "choice"),
}


class TargetFit:
    """What `fit_targets` and `fit_senders` return.

    Attributes:
        coefficients: estimate, std_error and std_error_clustered, by term. The last is clustered
            by week. For swaps, std_error is clustered by pair of accounts, and the last by step.
        covariance: that of the estimates, whose diagonal holds the squares of std_error.
        log_likelihood: without any penalty. In a sampled fit, that of the choices within samples.
        null_log_likelihood: the same with every coefficient at zero.
        aic, bic: the information criteria. They are NaN for swaps, whose comparisons overlap.
        converged: whether a maximum was reached.
        controls: the accounts sampled for each choice, or None if it was compared with all.
        account_effects: by account, or None if they were not asked for.
    """

    def __init__(
        self,
        kind: str,
        fitted: Estimate,
        accounts: pd.Index,
        controls: int | None = None,
        step: Step = WEEKLY,
    ) -> None:
        self.coefficients = fitted.coefficients
        self.covariance = fitted.covariance
        self.log_likelihood = fitted.log_likelihood
        self.null_log_likelihood = fitted.null_log_likelihood
        rows, parameters = len(fitted.moves), len(self.coefficients) + len(fitted.account_effects)
        deviance = nan if kind == "swap" else -2 * self.log_likelihood
        self.aic, self.bic = deviance + 2 * parameters, deviance + log(rows) * parameters
        self.converged = fitted.converged
        self.controls = controls
        self.account_effects = None
        if len(fitted.account_effects):
            self.account_effects = pd.Series(fitted.account_effects, accounts, name="effect")
        self._kind, self._fitted, self._accounts, self._step = kind, fitted, len(accounts), step
        self._size = f"{counted(len(accounts), 'account')}, {counted(rows, _KINDS[kind][1])}"

    def summary(self) -> Summary:
        """How the fit ended, and every estimate with its two standard errors."""
        steps = counted(self._fitted.clusters, self._step.name)
        null = f"Null log-likelihood {self.null_log_likelihood:,.2f}"
        if self._kind == "swap":
            fit = f"{null}. There is no AIC or BIC, because the comparisons overlap."
            errors = f"Errors are clustered by pair of accounts, and also in {steps}."
        else:
            fit = f"{null}, AIC {self.aic:,.2f}, BIC {self.bic:,.2f}."
            errors = f"Errors are also clustered, in {steps}."
        lines = [
            f"{_KINDS[self._kind][0]}: {self._size}",
            f"Log-likelihood {self.log_likelihood:,.2f}. {_outcome(self._fitted)}",
            fit,
            errors,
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
    controls: Controls = "auto",
    seed: int = 0,
    at_risk: Frame | None = None,
    method: Literal["choice", "swap"] = "choice",
) -> TargetFit:
    """Estimate what makes a sender name one account rather than another.

    A sender names one of the other accounts with probability proportional to
    exp(Σ coefficient × term). Terms see only the events strictly before that moment.

    A frame may come from pandas, polars, pyarrow, DuckDB or any library whose frames convert. If it
    has no index, `accounts` needs a column called account, and a matrix one called sender.

    Args:
        events: one row per event and receiver: sender, receiver, time (datetimes or seconds).
        terms: names such as "inertia", "same(party)" or "reciprocity(window=5min)", and products
            such as "sender(junior):receiver(junior)". A term of your own is a pair (name, matrix),
            where the matrix is a frame of senders (rows) by receivers (columns).
        accounts: attributes, indexed by account. Its rows are the accounts that can be named.
            Without it, those are the accounts in `events` and `follows`.
        follows: one row per edge: follower, followed, and optionally since.
        ridge: the penalty is ridge/2 times the sum of the squared coefficients.
        account_effects: whether each account also has an effect of its own as a receiver, under a
            normal prior with a standard deviation of 0.7.
        controls: how many sampled accounts each choice is compared with. "auto" samples only in a
            large community, and warns that it does.
        seed: of that sample.
        at_risk: one row per period in which an account can be named: account, since, until. Both
            ends are included, and a missing end is open. An account with no row always can be.
        method: "choice" compares each receiver with the other accounts. Its estimates are plain
            associations, which unequal popularity alone can make large. "swap" compares
            neighbouring events with their receivers swapped. That removes all differences between
            accounts, and so takes only terms of a pair.

    Raises:
        ValueError: if a frame or a term cannot be used. The message names it, and the fix.
    """
    if method not in ("choice", "swap"):
        raise InputError(f'method is {method!r}. Pass "choice" or "swap".')
    if method == "swap" and (account_effects or controls not in ("auto", "all")):
        raise InputError(
            'method="swap" removes every account\'s own effect and samples no controls. Leave out '
            "account_effects and controls."
        )
    _check_options(ridge, controls, seed)
    observed = _observed(events, accounts, follows, at_risk)
    chosen, choices = frames.terms_of(terms, observed), observed.choices_at_risk
    _tell_of_absent(len(observed.choices.time), len(choices.time), "receiver")
    with one_blas_thread():
        if method == "swap":
            drawn, step = None, choose_step(choices.time)
            fitted = estimate_by_swaps(chosen, observed, step, Threads(), float(ridge))
        else:
            drawn, step = _controls_to_draw(controls, len(choices.time), observed.size), WEEKLY
            design = logits.of_targets(chosen, observed, Threads(), drawn, seed)
            fitted = estimate(design, step.number(choices.time), float(ridge), account_effects)
    _warn_unless_converged(fitted)
    return TargetFit(method, fitted, observed.attributes.index, drawn, step)


def fit_senders(
    events: Frame,
    terms: Sequence[str],
    accounts: Frame | None = None,
    follows: Frame | None = None,
    at_risk: Frame | None = None,
    *,
    ridge: float = 0.0,
    controls: Controls = "auto",
    seed: int = 0,
) -> TargetFit:
    """Estimate what makes one account, rather than another, the next to send.

    Each account is the next sender with probability proportional to exp(Σ coefficient × term).
    Rows with the same sender and time are one act. The arguments are those of `fit_targets`, and
    `at_risk` says when an account can send.

    Args:
        terms: "popularity" and "activity", which may have a window or a half-life; "followers";
            "sender(ATTRIBUTE)"; and products of these.

    Raises:
        ValueError: if a frame or a term cannot be used. The message names it, and the fix.
    """
    _check_options(ridge, controls, seed)
    observed = _observed(events, accounts, follows, at_risk)
    chosen = frames.terms_of(terms, observed, of_senders=True)
    acts = len(logits.acts_of(observed).time)
    drawn = _controls_to_draw(controls, acts, observed.size)
    design = logits.of_senders(chosen, observed, Threads(), drawn, seed)
    _tell_of_absent(acts, len(design), "sender")
    with one_blas_thread():
        fitted = estimate(design, WEEKLY.number(design.choices.time), float(ridge))
    _warn_unless_converged(fitted)
    return TargetFit("sender", fitted, observed.attributes.index, drawn)


def check_seed(seed: object) -> None:
    if not (isinstance(seed, Integral) and int(seed) >= 0):
        raise InputError(f"seed is {seed!r}. Pass a whole number from 0 up.")


def warn_of_events_to_self(count: int, stacklevel: int = 3) -> None:
    if count:
        message = f"Left out {counted(count, 'event')} whose receiver is the sender."
        warnings.warn(message, StudyWarning, stacklevel=stacklevel)


def _check_options(ridge: float, controls: Controls, seed: int) -> None:
    if not (isinstance(ridge, Real) and 0 <= float(ridge) < inf):
        raise InputError(f"ridge is {ridge!r}. Pass a number from 0 up.")
    if controls not in ("auto", "all") and not (isinstance(controls, Integral) and controls > 0):
        raise InputError(f'controls is {controls!r}. Pass "auto", "all" or a whole number above 0.')
    check_seed(seed)


def _observed(
    events: Frame, accounts: Frame | None, follows: Frame | None, at_risk: Frame | None
) -> Observed:
    events = as_pandas(events, "events")
    observed = frames.encode(events, accounts, follows, at_risk)
    warn_of_events_to_self(len(events) - len(observed.choices.time), stacklevel=4)
    return observed


def _tell_of_absent(events: int, kept: int, end: str) -> None:
    if not kept:
        raise InputError(f"By at_risk, no event's {end} was present at its time. Check its dates.")
    if kept < events:
        message = (
            f"Left out {counted(events - kept, 'event')} whose {end} was not at risk at that time. "
            "Such events still count in the terms of later ones."
        )
        warnings.warn(message, StudyWarning, stacklevel=3)


def _controls_to_draw(controls: Controls, choices: int, accounts: int) -> int | None:
    drawn = None if isinstance(controls, str) else int(controls)
    if controls == "auto" and (drawn := sampling.controls_for(choices, accounts)):
        note = sampling.sampling_note(drawn, accounts)
        message = f'{note} controls="all" compares it with every one.'
        warnings.warn(message, StudyWarning, stacklevel=3)
    return drawn


def _warn_unless_converged(fitted: Estimate) -> None:
    if not fitted.converged:
        warnings.warn(_outcome(fitted), RuntimeWarning, stacklevel=3)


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
