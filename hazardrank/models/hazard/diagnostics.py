"""Compare the observed events with those that the fitted model expects, by account and week."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.base.times import DAY, HOUR, WEEK, WEEKLY, days, seconds
from hazardrank.models.hazard.data import ModelData
from hazardrank.models.hazard.events import Events
from hazardrank.models.hazard.terms import walk
from hazardrank.numerics.sandwich import sum_by_cluster

_HOURS = round(WEEK / HOUR)


class Diagnostics(NamedTuple):
    by_account: pd.DataFrame
    by_week_and_account: pd.DataFrame
    by_week: pd.DataFrame
    baseline_by_hour: pd.DataFrame


def diagnose(data: ModelData, events: Events, theta: np.ndarray) -> Diagnostics:
    """The times in `data` must be datetimes, and no topic may span two weeks."""
    n = len(data.accounts)
    action_time = seconds(data.actions.time)
    time = action_time[events.row]
    starts, week = np.unique(WEEKLY.floor(time), return_inverse=True)
    observed = np.bincount(week * n + events.responder, minlength=len(starts) * n).reshape(-1, n)

    expected, variance = np.zeros(observed.shape), np.zeros(n)
    log_p, log_total = np.zeros((2, len(events)))
    done = 0
    for terms in walk(theta, events, data.network):
        chunk = slice(done, done := done + len(terms.p))
        expected += sum_by_cluster(terms.p, week[chunk], len(starts))
        variance += (terms.p * (1 - terms.p)).sum(axis=0)
        log_p[chunk], log_total[chunk] = terms.log_p, terms.log_total
    # Breslow: at each event its topic's cumulative baseline hazard steps up by 1 / Σ exp(η).
    steps = np.exp(-log_total)

    topic_weeks = WEEKLY.floor(action_time[np.unique(data.actions.topic, return_index=True)[1]])
    topics = pd.Series(topic_weeks).value_counts()[starts].to_numpy()
    count = observed.sum(axis=1)
    by_week = {
        "week": days(starts),
        "events": count,
        "log_likelihood": np.bincount(week, log_p) / count,
        "uniform_log_likelihood": np.bincount(week, events.uniform_log_p) / count,
        "misplaced": np.abs(observed - expected).sum(axis=1) / 2 / count,
        "baseline_hazard": np.bincount(week, steps) / topics / (WEEK / DAY),
    }
    return Diagnostics(
        _by_account(data.accounts, observed.sum(axis=0), expected.sum(axis=0), variance),
        _by_week_and_account(days(starts), data.accounts, observed, expected),
        pd.DataFrame(by_week),
        _baseline_by_hour(time, steps / max(len(topic_weeks), 1)),
    )


def _by_account(
    accounts: pd.Index, observed: np.ndarray, expected: np.ndarray, variance: np.ndarray
) -> pd.DataFrame:
    residual = (observed - expected) / np.sqrt(np.where(variance > 1e-12, variance, np.nan))
    return pd.DataFrame(
        {"account": accounts, "observed": observed, "expected": expected, "residual": residual}
    )


def _by_week_and_account(
    weeks: np.ndarray, accounts: pd.Index, observed: np.ndarray, expected: np.ndarray
) -> pd.DataFrame:
    week, account = cells = np.nonzero(observed + expected)
    return pd.DataFrame(
        {
            "week": weeks[week],
            "account": accounts[account],
            "observed": observed[cells],
            "expected": expected[cells],
        }
    )


def _baseline_by_hour(time: np.ndarray, steps: np.ndarray) -> pd.DataFrame:
    hazard = np.bincount(((time - WEEKLY.floor(time)) // HOUR).astype(int), steps, _HOURS)
    return pd.DataFrame(
        {"hour": np.arange(_HOURS), "hazard": hazard, "cumulative_hazard": hazard.cumsum()}
    )
