"""What the posts fail to cover: the start of timelines, runs of days, and retweets."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
import pandas as pd

from hazardrank.base.words import counted, some
from hazardrank.community.caps import Cap
from hazardrank.findings import Finding

_SHORTEST_GAP = 7
# A gap lacks at least this many posts, at the rate of the quieter of the four weeks on each side.
_FEWEST_MISSING = 30
_DAYS_AROUND = 28
_FEWEST_POSTS = 300


def capped_timelines(
    cap: Cap, first_day: date, last_day: date, *, start_is_set: bool
) -> Iterator[Finding]:
    """A period that the user set is questioned only where most of it is not covered."""
    evidence = (
        f"{len(cap.starts):,} of {counted(cap.timelines, 'timeline')} hold about {cap.posts:,} "
        "posts, so they were cut to the latest ones"
    )
    if cap.covered_from == first_day and not start_is_set:
        chosen = (
            f"The study therefore starts on {first_day}, when half of them have begun. To choose "
            "another day, set start under [study]."
        )
        yield Finding("late_timelines", f"{evidence}. {chosen} {still_cut(cap, first_day)}".strip())
        return
    mostly = 2 * len(cap.starts) > cap.timelines and (
        cap.covered_from - first_day > last_day - cap.covered_from
    )
    if cap.moves(first_day) and (mostly or not start_is_set):
        yield Finding(
            "late_timelines",
            f"{evidence}, and only by {cap.covered_from} have half of them begun. The study starts "
            f"on {first_day}, so its earlier weeks hold few accounts, and weekly rates such as "
            f"pull come out too low. Set start = {cap.covered_from} under [study].",
        )


def still_cut(cap: Cap, first_day: date) -> str:
    """What the cap does within the period; nothing if no cut timeline begins late in it."""
    if not (late := int((cap.starts > pd.Timestamp(first_day + timedelta(days=30))).sum())):
        return ""
    return (
        f"{counted(late, 'timeline')} of about {cap.posts:,} posts begin over a month into the "
        "study. Their earlier answers are unknown, so the accounts that they answer rank too low "
        "and seem to rise over time. Nine in ten of the cut timelines have begun by "
        f"{cap.starts.quantile(0.9, 'higher'):%Y-%m-%d}."
    )


def sparse_start(daily: pd.Series) -> Iterator[Finding]:
    """`daily` is the number of posts on each day of the period."""
    days_before = int(np.searchsorted(daily.cumsum(), 0.01 * daily.sum(), "right"))
    if days_before > max(len(daily) / 4, _DAYS_AROUND):
        start = daily.index[days_before]
        yield Finding(
            "sparse_start",
            f"The first {days_before / len(daily):.0%} of the period holds only "
            f"{daily.iloc[:days_before].sum():,} of {counted(daily.sum(), 'post')}, so weekly "
            f"rates such as pull come out too low. Set start = {start:%Y-%m-%d} under [study].",
        )


def gaps(daily: pd.Series) -> pd.DataFrame:
    """first_day and last_day of each run of empty days that the days around it do not explain."""
    posts = daily.to_numpy()
    edges = np.flatnonzero(np.diff(np.concatenate([[False], posts == 0, [False]])))
    found = []
    for start, stop in edges.reshape(-1, 2):
        sides = posts[max(start - _DAYS_AROUND, 0) : start], posts[stop : stop + _DAYS_AROUND]
        # Leaving out the other empty days would let one busy day make a gap of a quiet month.
        rate = min(side.mean() for side in sides if len(side))
        if stop - start >= _SHORTEST_GAP and rate * min(stop - start, 14) >= _FEWEST_MISSING:
            found.append((daily.index[start], daily.index[stop - 1]))
    return pd.DataFrame(found, columns=["first_day", "last_day"])


def of_gaps(found: pd.DataFrame, daily: pd.Series) -> Iterator[Finding]:
    if len(found):
        runs = [
            f"{first:%Y-%m-%d} to {last:%Y-%m-%d}" for first, last in found.itertuples(index=False)
        ]
        empty = ((found["last_day"] - found["first_day"]).dt.days + 1).sum()
        yield Finding(
            "gap",
            f"There is no post at all from {some(runs, 3)}, though other weeks hold about "
            f"{7 * daily.sum() / (len(daily) - empty):,.0f}. Collection has probably missed them. "
            "Figures leave those weeks blank, and rates over the whole period, such as pull, are "
            f"{empty / len(daily):.0%} too low. Add the missing posts, or set start and end under "
            "[study] around the gap.",
        )


def no_retweets(posts: int, retweets: int, posts_with_handles: int) -> Iterator[Finding]:
    """Texts that name no @handle, such as mail, come from somewhere that has no retweets."""
    if posts >= _FEWEST_POSTS and retweets < posts / 500 and posts_with_handles > posts / 100:
        yield Finding(
            "no_retweets",
            f"{f'Only {retweets:,}' if retweets else 'None'} of {counted(posts, 'post')} "
            f"{'is a retweet' if retweets < 2 else 'are retweets'}, so the export has probably "
            "left retweets out, and accounts that are mostly passed on rank too low. Export them "
            'too, or set kinds = ["quote", "reply", "mention"] under [model] to say that the study '
            "does without.",
        )
