"""How certain the first place of a ranking is."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd


class FirstPlace(NamedTuple):
    """`state` is one of these:

    unconverged: the fit behind the ranking did not converge.
    unknown: the leader has no interval.
    open: others could be first.
    fragile: leaving out one responder and one time step can take first place from the leader.
    silent: the leader is ahead, but made no post.
    followers: the leader is ahead, but its follower count alone could explain that.
    likely: no other account's interval includes first place, but the leader's includes lower ranks.
    clear: none of the above.
    """

    state: Literal[
        "unconverged", "unknown", "open", "fragile", "silent", "followers", "likely", "clear"
    ]
    rivals: tuple[str, ...] = ()  # the other accounts that could be first


def by_xi(ranked: pd.DataFrame, xi_adds: bool) -> FirstPlace:
    """`ranked` holds rows of influence.csv, the leader first.

    Unless Ξ is shown to add information to follower count, that count is taken to explain the lead.
    """
    if len(ranked) < 2 or ranked[["rank_low", "rank_high"]].iloc[0].isna().any():
        return FirstPlace("unknown")
    leader, others = ranked.iloc[0], ranked.iloc[1:]
    # Ranks include accounts with no post, so the best active account may not have rank 1.
    if rivals := tuple(others.loc[others["rank_low"] <= leader["rank_pooled"], "account"]):
        return FirstPlace("open", rivals)
    if not xi_adds or _followers_suffice(ranked, np.exp(ranked[["xi_low", "xi_high"]])):
        return FirstPlace("followers")
    return FirstPlace("clear" if leader["rank_high"] < others["rank_low"].min() else "likely")


def by_pull(ranked: pd.DataFrame, is_fragile: bool) -> FirstPlace:
    """`is_fragile` is whether dropping one responder and one step can overturn the leader."""
    if len(ranked) < 2 or pd.isna(ranked["pull_low"].iloc[0]):
        return FirstPlace("unknown")
    leader, others = ranked.iloc[0], ranked.iloc[1:]
    if rivals := tuple(others.loc[others["pull_rank_low"] == 1, "account"]):
        return FirstPlace("open", rivals)
    if is_fragile:
        return FirstPlace("fragile")
    if not leader["active"]:
        return FirstPlace("silent")
    if _followers_suffice(ranked, ranked[["pull_low", "pull_high"]]):
        return FirstPlace("followers")
    return FirstPlace("clear" if leader["pull_rank_high"] == 1 else "likely")


def _followers_suffice(ranked: pd.DataFrame, intervals: pd.DataFrame) -> bool:
    """Whether follower count could explain the lead.

    It could if the leader has the most followers, and its value per follower is not clearly higher
    than that of the second account.
    """
    followers = ranked["followers"].to_numpy(float, na_value=np.nan)
    (low, _), (_, high) = intervals.to_numpy(float)[:2]
    most = followers[0] > followers[1] and followers[0] == followers.max()
    return bool(most and low * followers[1] <= high * followers[0])
