"""The share of the community's responses that each account can expect, by the target model."""

import numpy as np
from scipy import sparse

from hazardrank.model.sandwich import sum_by_cluster
from hazardrank.prediction.choice import in_blocks
from hazardrank.prediction.community import DAY
from hazardrank.prediction.target import FOLLOWED, HISTORY, LASTING, PASSING, TERMS, TargetFit

# The half-life of the responses that say who responds, and at what kind of moment.
LATELY = 60 * DAY


def expected_shares(fit: TargetFit, moments: np.ndarray) -> np.ndarray:
    """Moments, in order, × accounts: the chance that the next response names each account.

    It is the target model's probability, averaged over the accounts that have lately responded.
    Lasting covariates are as they stand at the moment. Passing ones are not, for a quiet Sunday
    night says little about the weeks ahead: their factor is averaged over recent responses.
    """
    covariates, theta = fit.covariates, fit.solution.theta
    n = covariates.community.size
    by_follows = np.where(covariates.follows, np.exp(theta[FOLLOWED]), 1)
    np.fill_diagonal(by_follows, 0)
    lasting = np.tensordot(theta[LASTING], covariates.of_accounts(moments)[LASTING], 1)
    passing, responses = _lately(fit, moments)
    appeal = np.exp(lasting + theta[len(TERMS) :]) * passing

    shares = np.empty((len(moments), n))
    for k, moment in enumerate(moments):
        responder, account, history = covariates.history(np.full(n, moment), np.arange(n))
        # The pairs' weights are by_follows + by_history, which spares an n × n array a moment.
        added = by_follows[responder, account] * np.expm1(theta[HISTORY] @ history)
        by_history = sparse.coo_array((added, (responder, account)), (n, n))
        # One further response, spread over everyone, keeps every share above zero.
        rates = (responses[k] + 1 / n) / (by_follows @ appeal[k] + by_history @ appeal[k])
        shares[k] = appeal[k] * (rates @ by_follows + rates @ by_history)
    return shares / shares.sum(axis=1, keepdims=True)


def _lately(fit: TargetFit, moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Moments × accounts, over recent responses: the mean passing factor, and who made them."""
    community, coefficients = fit.covariates.community, fit.solution.theta[PASSING]
    time, responder, _ = community.targets
    factors, responses = np.zeros((2, len(moments), community.size))
    for rows in in_blocks(np.flatnonzero(time < moments[-1]), community.size):
        seen_at = np.searchsorted(moments, time[rows], side="right")
        weight = np.exp2((time[rows] - moments[seen_at]) / LATELY)
        passing = fit.covariates.of_accounts(time[rows])[PASSING]
        factor = np.exp(np.tensordot(coefficients, passing, 1)) * weight[:, None]
        first, span = seen_at[0], seen_at[-1] - seen_at[0] + 1
        factors[first : first + span] += sum_by_cluster(factor, seen_at - first, span)
        np.add.at(responses, (seen_at, responder[rows]), weight)
    factors, responses = fade(factors, moments, LATELY), fade(responses, moments, LATELY)
    # Before the first response there is nothing to average.
    total = responses.sum(axis=1, keepdims=True)
    return np.divide(factors, total, out=np.ones_like(factors), where=total > 0), responses


def fade(amounts: np.ndarray, moments: np.ndarray, half_life: float) -> np.ndarray:
    """Running sums of the rows of `amounts`, in which the earlier count for less."""
    sums = amounts.astype(float)
    for k, kept in enumerate(np.exp2(-np.diff(moments) / half_life)):
        sums[k + 1] += kept * sums[k]
    return sums
