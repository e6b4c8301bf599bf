"""What can be wrong with a follow network.

`pairs` has one row per ordered pair of accounts joined by a response or a follow edge. Its columns
are `responses`, `follows` (the first follows the second) and `followed_back` (the reverse).
"""

from collections.abc import Iterator

import pandas as pd
from scipy.special import bdtrc

from hazardrank.base.words import counted, some
from hazardrank.findings import Finding
from hazardrank.readers.settings import Inputs

_FEWEST_EDGES = 30


def runs_backwards(pairs: pd.DataFrame, inputs: Inputs) -> Iterator[Finding]:
    """People respond more to the accounts that they follow than to their own followers.

    The sign test counts pairs, not responses, so that one long exchange cannot decide it.
    """
    answering = pairs[pairs["responses"] > 0]
    along = answering.query("follows and not followed_back")["responses"]
    against = answering.query("followed_back and not follows")["responses"]
    p_value = bdtrc(len(against) - 1, len(against) + len(along), 0.5)
    if not (p_value < 0.005 and against.sum() > 1.25 * along.sum()):
        return
    yield Finding(
        "follows_reversed",
        "The follow network seems to run backwards. In pairs where only one account follows the "
        f"other, {against.sum():,} responses go to the follower and only {along.sum():,} to the "
        "followed account. People usually do the opposite. If it is backwards, Ξ, PageRank and "
        "follower counts favour the accounts that follow the most others. To reverse the network, "
        f"{how_to_turn(inputs)}.",
    )


def how_to_turn(inputs: Inputs) -> str:
    if inputs.reverse_follows:
        return "remove reverse_follows under [inputs]"
    fix = "set reverse_follows = true under [inputs]"
    if inputs.follow_columns.follower:
        return fix
    is_reversed = inputs.follow_direction == "second_follows_first"
    other = "first_follows_second" if is_reversed else "second_follows_first"
    return f'{fix}, or, if its columns are source and target, follow_direction = "{other}"'


def counted_from_responses(pairs: pd.DataFrame) -> Iterator[Finding]:
    """A real follow network has many edges without any response.

    In a busy community nearly all edges may have responses, but then few have exactly one. Chao's
    estimator predicts how many edges should have none, from how many have one and two.
    """
    on_edges = pairs.loc[pairs["follows"], "responses"]
    none, once, twice = ((on_edges == count).sum() for count in range(3))
    expected = once * (once - 1) / (2 * (twice + 1))
    carrying = (on_edges > 0).mean()
    covered = pairs.loc[pairs["responses"] > 0, "follows"].mean()
    if len(on_edges) < _FEWEST_EDGES or covered < 0.6:
        return
    if (carrying == covered == 1) or (carrying >= 0.6 and expected >= 10 and none < expected / 2):
        yield Finding(
            "follows_from_responses",
            f"The follow network seems to have been counted from these same posts: {carrying:.0%} "
            f"of its {len(on_edges):,} edges carry a response, and {covered:.0%} of the pairs "
            "that respond have an edge. If so, Ξ, PageRank and follower counts are computed from "
            "the same responses that they are tested on, and their scores mean nothing. Remove "
            "follows under [inputs]. To build a network without this leak, set "
            'network = "responses" under [model].',
        )


def missing_accounts(counts: pd.DataFrame) -> Iterator[Finding]:
    """`counts` has account, follows and followers, the busiest account first."""
    absent = list(counts.query("follows == 0 and followers == 0")["account"])
    without_list = list(counts.query("follows == 0")["account"])
    fix = "Add their lists to follows under [inputs], and check the spelling of their handles."
    if len(absent) == len(counts):
        problem = "No follow edge joins two of the study's accounts, so there is no Ξ."
        fix = "Check follows under [inputs]. If the lists contain ids, the roster needs ids too."
    elif len(without_list) > len(counts) / 4:
        problem = (
            f"The follow network holds no list for {len(without_list):,} of "
            f"{counted(len(counts), 'account')}: {some(without_list)}. The accounts that they "
            "follow get too few followers, so their Ξ is too low."
        )
    elif absent:
        problem = (
            f"The follow network lacks {len(absent):,} of {counted(len(counts), 'account')} "
            f"altogether: {some(absent)}. They have no Ξ, and do not add to any other account's Ξ."
        )
    else:
        return
    yield Finding("missing_from_follows", f"{problem} {fix}")
