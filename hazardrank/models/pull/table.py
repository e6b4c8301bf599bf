"""The tables of pull: one row per account for a window, and one per step and answered account."""

import numpy as np
import pandas as pd

from hazardrank.base.times import WEEK, datetimes
from hazardrank.models.pull.intervals import Weights, intervals
from hazardrank.models.pull.tally import Tally, damped
from hazardrank.numerics.ranking import ranks


def pull_columns(
    tally: Tally,
    observed_seconds: float,
    random: Weights | None = None,
    rank_intervals: bool = True,
) -> dict[str, np.ndarray]:
    """By account. If the window has no response, all but the two counts are NaN."""
    share, received, ends = tally.shares, tally.received, intervals(tally, random, rank_intervals)
    per_week = received.sum() * WEEK / (observed_seconds or np.nan)
    from_one_responder, in_one_step = np.zeros((2, tally.accounts))
    np.maximum.at(from_one_responder, tally.target, tally.counts)
    by_step = (tally.of_account @ tally.by_step).tocoo()
    np.maximum.at(in_one_step, by_step.row, by_step.data)
    if_answered = np.where(received > 0, received, np.nan)
    return {
        "pull_rank": np.where(np.isnan(share), np.nan, ranks(tally.weights)),
        "pull_rank_low": ends.rank_low,
        "pull_rank_high": ends.rank_high,
        "pull_share": share,
        "pull_share_low": ends.share_low,
        "pull_share_high": ends.share_high,
        "responses_received": received,
        "responders": tally.responders,
        "top_responder_share": from_one_responder / if_answered,
        "top_step_share": in_one_step / if_answered,
        "pull": per_week * share,
        "pull_low": per_week * ends.share_low,
        "pull_high": per_week * ends.share_high,
    }


def share_from_own_group(tally: Tally, groups: np.ndarray) -> np.ndarray:
    """By account: the part of its share that comes from its own group. NaN without a group.

    `groups` has a code for each account, or −1 where it has none.
    """
    own = tally.by_account(damped(tally.counts) * (groups[tally.responder] == groups[tally.target]))
    return np.where(groups >= 0, own / (tally.weights.sum() or np.nan), np.nan)


def timeline(tally: Tally, accounts: pd.Index) -> pd.DataFrame:
    """One row per step and answered account. Each step is treated as a separate window."""
    cells = tally.by_step.tocoo()
    pairs = {
        "since": datetimes(tally.starts)[cells.col],
        "account": tally.target[cells.row],
        "responses": cells.data.astype(np.int64),
        "responders": 1,
        "weight": damped(cells.data),
    }
    rows = pd.DataFrame(pairs).groupby(["since", "account"], as_index=False).sum()
    rows["pull_share"] = rows["weight"] / rows.groupby("since")["weight"].transform("sum")
    return rows.drop(columns="weight").assign(account=accounts.take(rows["account"]))
