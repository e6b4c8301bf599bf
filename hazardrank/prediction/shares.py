"""The share of the community's responses that each account can expect, by the target model."""

from math import ceil
from typing import NamedTuple

import numpy as np

from hazardrank.model.sandwich import sum_by_cluster
from hazardrank.prediction.community import DAY
from hazardrank.prediction.target_model import TargetModelFit
from hazardrank.targets import sampling
from hazardrank.targets.data import Observed, Term
from hazardrank.targets.design import every_account, in_blocks, values_of
from hazardrank.targets.history import Cells

# The half-life of the responses that say who responds, and at what kind of moment.
LATELY = 60 * DAY


class Shares(NamedTuple):
    """Moments × accounts."""

    total: np.ndarray  # the chance that the next response names the account
    within: np.ndarray  # that it does, and comes from the account's own group; NaN if it has none


def expected_shares(
    fit: TargetModelFit, moments: np.ndarray, groups: np.ndarray | None = None
) -> Shares:
    """`moments` are in order. `groups` has a code for each account, or −1 where it has no group.

    A share is the target model's probability, averaged over the accounts that have lately
    responded. Long-lived terms are as they stand at the moment. Short-lived ones are not, for a
    quiet Sunday night says little about the weeks ahead: their factor is averaged over recent
    responses. Nothing from a moment on enters its shares, except through the fit.
    """
    terms, n = fit.model.terms, fit.model.community.size
    group = np.zeros(n, int) if groups is None else groups + 1
    responder, account = _linked_pairs(fit.model.observed)
    same_group, candidates = group[responder] == group[account], account[:, None].astype(np.int32)
    short_lived, responses = _lately(fit, moments)

    def at(k: int) -> np.ndarray:
        long_lived = _utility(fit, terms.long_lived, _all_accounts(moments[[k]], n))[0]
        appeal = np.exp(long_lived + fit.account_effects) * short_lived[k]
        # A responder weighs each other account by its appeal, times 1 + `extra` for a linked pair.
        pairs = Cells(np.full(len(responder), moments[k]), responder, candidates)
        extra = np.expm1(_utility(fit, terms.of_pair, pairs)[:, 0])
        totals = appeal.sum() - appeal + np.bincount(responder, extra * appeal[account], n)
        # One further response, spread over everyone, keeps every share above zero.
        rates = (responses[k] + 1 / n) / totals
        extra *= rates[responder]
        from_all = rates.sum() - rates + np.bincount(account, extra, n)
        from_own = np.bincount(group, rates)[group] - rates
        from_own += np.bincount(account, extra * same_group, n)
        return appeal * [from_all, np.clip(from_own, 0, from_all)] / (appeal @ from_all)

    by_moment = fit.model.design.workers.map(at, range(len(moments)))
    total, within = np.stack(list(by_moment), axis=1)
    return Shares(total, np.where(group > 0, within, np.nan))


def fade(amounts: np.ndarray, moments: np.ndarray, half_life: float) -> np.ndarray:
    """Running sums of the rows of `amounts`, in which the earlier count for less."""
    sums = amounts.astype(float)
    for k, kept in enumerate(np.exp2(-np.diff(moments) / half_life)):
        sums[k + 1] += kept * sums[k]
    return sums


def _linked_pairs(observed: Observed) -> tuple[np.ndarray, np.ndarray]:
    """Each pair, once, for which a term of the pair can differ from zero."""
    (_, sender, receiver), (_, follower, followed) = observed.choices, observed.follows
    one = np.concatenate([sender, receiver, follower], dtype=np.int64)
    other = np.concatenate([receiver, sender, followed], dtype=np.int64)
    return np.divmod(np.unique(one * observed.size + other), observed.size)


def _all_accounts(times: np.ndarray, accounts: int) -> Cells:
    """For terms that do not depend on the responder."""
    return Cells(times, np.zeros(len(times), int), every_account(accounts))


def _utility(fit: TargetModelFit, terms: list[Term], cells: Cells) -> np.ndarray:
    return np.einsum("k,kcm->cm", fit.coefficients(terms), values_of(terms, cells))


def _lately(fit: TargetModelFit, moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Moments × accounts, over recent responses: the mean short-lived factor, and who made them."""
    model, n = fit.model, fit.model.community.size
    time, responder, _ = model.community.targets
    time = time[: np.searchsorted(time, moments[-1])]
    seen_at = np.searchsorted(moments, time, side="right")
    weight = np.exp2((time - moments[seen_at]) / LATELY)
    factors, responses = np.zeros((2, len(moments), n))
    np.add.at(responses, (seen_at, responder[: len(time)]), weight)

    # Where the fit is sampled, the middle response of each run stands for the whole run.
    length = ceil(len(time) * n / sampling.EXACT_CELLS) if model.controls else 1
    place = np.arange(len(time)) - np.searchsorted(seen_at, seen_at)
    starts = np.flatnonzero(place % max(length, 1) == 0)
    middles = (starts + np.append(starts[1:], len(time))) // 2
    weights = np.add.reduceat(weight, starts)

    def summed(runs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cells = _all_accounts(time[middles[runs]], n)
        factor = np.exp(_utility(fit, model.terms.short_lived, cells)) * weights[runs, None]
        seen, cluster = np.unique(seen_at[middles[runs]], return_inverse=True)
        return seen, sum_by_cluster(factor, cluster, len(seen))

    for seen, sums in model.design.workers.map(summed, in_blocks(np.arange(len(starts)), n)):
        factors[seen] += sums
    factors, responses = fade(factors, moments, LATELY), fade(responses, moments, LATELY)
    # Before the first response there is nothing to average.
    total = responses.sum(axis=1, keepdims=True)
    return np.divide(factors, total, out=np.ones_like(factors), where=total > 0), responses
