"""Find what the posts do not cover: the start of timelines, gaps in time, and retweets."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
import pandas as pd

from hazardrank.base.clock import Calendar, Elapsed
from hazardrank.base.times import DAY, Period, datetimes
from hazardrank.base.words import counted, some
from hazardrank.findings import Finding
from hazardrank.study.caps import Cap

_FEWEST_SPARSE_DAYS = 28
_FEWEST_POSTS = 300


def capped_timelines(
    cap: Cap, first_day: date, last_day: date, *, start_is_set: bool
) -> Iterator[Finding]:
    """If the user set the start, warn only if most timelines miss most of the period."""
    evidence = (
        f"{len(cap.starts):,} of {counted(cap.timelines, 'timeline')} hold about {cap.posts:,} "
        "posts, so they were cut to the latest ones"
    )
    if cap.covered_from == first_day and not start_is_set:
        chosen = (
            f"The study therefore starts on {first_day}, when half of these timelines have begun. "
            "To choose another day, set start under [study]."
        )
        yield Finding("late_timelines", f"{evidence}. {chosen} {still_cut(cap, first_day)}".strip())
        return
    mostly = 2 * len(cap.starts) > cap.timelines and (
        cap.covered_from - first_day > last_day - cap.covered_from
    )
    if cap.moves(first_day) and (mostly or not start_is_set):
        yield Finding(
            "late_timelines",
            f"{evidence}. It takes until {cap.covered_from} for half of them to begin. The "
            f"study starts on {first_day}, so its earlier weeks have few accounts, and rates per "
            f"week come out too low. Set start = {cap.covered_from} under [study].",
        )


def still_cut(cap: Cap, first_day: date) -> str:
    """Describe the capped timelines that begin late in the period. Empty if there are none."""
    if not (late := int((cap.starts > pd.Timestamp(first_day + timedelta(days=30))).sum())):
        return ""
    return (
        f"{counted(late, 'timeline')} of about {cap.posts:,} posts begin over a month into the "
        "study. Their earlier responses are unknown, so the accounts that they answer rank too low "
        "and seem to rise over time. Nine in ten of the cut timelines have begun by "
        f"{cap.starts.quantile(0.9, 'higher'):%Y-%m-%d}."
    )


def sparse_start(daily: pd.Series) -> Iterator[Finding]:
    """`daily` is the number of posts on each day of the period."""
    days_before = int(np.searchsorted(daily.cumsum(), 0.01 * daily.sum(), "right"))
    if days_before > max(len(daily) / 4, _FEWEST_SPARSE_DAYS):
        start = daily.index[days_before]
        yield Finding(
            "sparse_start",
            f"The first {days_before / len(daily):.0%} of the period holds only "
            f"{daily.iloc[:days_before].sum():,} of {counted(daily.sum(), 'post')}, so rates "
            f"per week come out too low. Set start = {start:%Y-%m-%d} under [study].",
        )


def gap_table(gaps: list[Period]) -> pd.DataFrame:
    since, until = (pd.Series(datetimes(ends)) for ends in np.reshape(gaps, (-1, 2)).T)
    days = {"first_day": since, "last_day": until - pd.Timedelta(microseconds=1)}
    return pd.DataFrame(days).apply(lambda end: end.dt.floor("D")).assign(since=since, until=until)


def of_gaps(gaps: list[Period], period: Period, clock: Calendar) -> Iterator[Finding]:
    """If gaps make up most of the period, the user probably never meant to collect that time."""
    if not gaps:
        return
    empty = sum(until - since for since, until in gaps) / (period.until - period.since)
    effect = "Rates leave out the gaps, and figures over time mark each gap."
    if empty > 0.5:
        evidence = f"The posts fill only {1 - empty:.0%} of the period. There is none"
        advice = "To rank each stretch of posts on its own, name it under [windows]."
    else:
        evidence = "Unlike the time around it, there is no post at all"
        advice = "If posts were made then and the collection missed them, add them."
    runs = some([_from_to(gap, clock) for gap in gaps], 3)
    yield Finding("gap", f"{evidence} from {runs}. {effect} {advice}")


def are_rare(posts: int, retweets: int) -> bool:
    return posts >= _FEWEST_POSTS and retweets < posts / 500


def no_retweets(posts: int, retweets: int, like_a_feed: bool) -> Iterator[Finding]:
    """`like_a_feed` is false for mail and other sources that have no retweets to export."""
    if are_rare(posts, retweets) and like_a_feed:
        yield Finding(
            "no_retweets",
            f"{f'Only {retweets:,}' if retweets else 'None'} of {counted(posts, 'post')} "
            f"{'is a retweet' if retweets < 2 else 'are retweets'}. If the platform has retweets "
            "or reposts, the export has left them out, and accounts that are mostly retweeted rank "
            'too low. Export them too, or set kinds = ["quote", "reply", "mention"] under [model] '
            "to confirm that the study does not use retweets.",
        )


def _from_to(gap: Period, clock: Calendar) -> str:
    since, until = map(pd.Timestamp, datetimes(gap))
    if isinstance(clock, Elapsed):
        return clock.from_to(since, until)
    if gap.since % DAY or gap.until % DAY:
        return f"{since:%Y-%m-%d %H:%M} to {until:%Y-%m-%d %H:%M}"
    return f"{since:%Y-%m-%d} to {until - pd.Timedelta(days=1):%Y-%m-%d}"
