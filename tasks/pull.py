"""pull: who is answered by many accounts, in each window, each week and each step."""

import operator
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from hazardrank.base.times import WEEK, WEEKLY, Period, datetimes, days
from hazardrank.base.words import counted
from hazardrank.models.community import Community
from hazardrank.models.large import is_large
from hazardrank.models.pull import table
from hazardrank.models.pull.bursts import largest_bursts
from hazardrank.models.pull.excess import explained_shares
from hazardrank.models.pull.first_place import overturn
from hazardrank.models.pull.intervals import Weights
from hazardrank.models.pull.tally import Tally
from hazardrank.models.steps import observed_seconds
from hazardrank.numerics.parallel import Threads
from hazardrank.study.context import Context
from hazardrank.tasks import Stage
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_accounts",
        "core_follows",
        "core_period",
        "core_posts",
        "core_targets",
        "out_account_clusters",
        "out_gaps",
        "raw_accounts",
    ),
    writes=("out_pull", "out_weekly_pull", "out_timeline", "out_bursts", "out_overturned"),
    settings=("windows",),
    runs_with="influence",
)

_WEEKLY_COLUMNS = [
    "account", "pull", "pull_low", "pull_high", "pull_rank", "pull_excess", "responses_received",
]  # fmt: skip
# Weeks are computed together up to about this many weeks × accounts, which bounds the memory.
_ROWS_AT_ONCE = 200_000


def run(db: Warehouse, context: Context) -> str:
    community, gaps, groups = model_data.community(db), model_data.gaps(db), model_data.groups(db)
    windows, size = model_data.windows(context.study, community.period), community.size
    mondays = community.period.starts(WEEKLY)
    weeks = [Period(monday, monday + WEEK).within(community.period) for monday in mondays]
    at_once = max(_ROWS_AT_ONCE // max(size, 1), 1)
    for_weeks = Weights(0, min(size, max(len(community.targets_in(week).time) for week in weeks)))

    def by_window() -> tuple[str, pd.DataFrame]:
        rows = _pull_in(community, list(windows.values()), gaps, groups)
        names = pd.Index(list(windows)).take(rows.pop("period"))
        return "out_pull", rows.assign(window=names)

    def by_week(first: int) -> tuple[str, pd.DataFrame]:
        part = slice(first, first + at_once)
        rows = _pull_in(community, weeks[part], gaps, groups, for_weeks)
        return "out_weekly_pull", rows[_WEEKLY_COLUMNS].assign(
            week=days(mondays[part])[rows["period"]]
        )

    db.clear("out_pull", "out_weekly_pull")
    work: list[Callable[[], tuple[str, pd.DataFrame]]] = [by_window]
    work += [partial(by_week, first) for first in range(0, len(weeks), at_once)]
    # Threads, even on a cluster: sending the community would take longer than the work.
    threads = Threads(context.study.compute.threads)
    for done, (name, rows) in enumerate(threads.map(operator.call, work)):
        db.append(name, rows)
        context.progress(done + 1, len(work))

    whole, accounts = Tally(community.targets, size, community.step), community.model.accounts
    db.replace("out_timeline", timeline := table.timeline(whole, accounts))
    db.replace("out_bursts", largest_bursts(timeline))
    _store_overturned(db, whole, accounts)
    if not len(whole.counts):
        context.warn("Pull is left empty: no response names an account of the study.")
        return "left empty"
    return (
        f"{counted(size, 'account')} in {counted(len(windows), 'window')} and "
        f"{counted(len(whole.starts), community.step.name)}"
    )


def _pull_in(
    community: Community,
    periods: list[Period],
    gaps: list[Period],
    groups: np.ndarray,
    for_weeks: Weights | None = None,
) -> pd.DataFrame:
    """The pull columns, with one row per period and account. `period` is a place in `periods`.

    Weeks get no intervals for ranks. In a large study they have rows only for answered accounts.
    """
    parts = []
    for period in periods:
        tally = Tally(community.targets_in(period), community.size, community.step)
        seconds = observed_seconds(period, gaps)
        own_group = {"share_within": table.share_from_own_group(tally, groups)}
        parts.append(table.pull_columns(tally, seconds, for_weeks, not for_weeks) | own_group)
    # Each column is periods × accounts.
    columns = {name: np.array([part[name] for part in parts]) for name in parts[0]}
    pull, per_week = columns["pull"], columns["pull"].sum(axis=1, keepdims=True)
    posts = np.array([community.posted(period) for period in periods])
    explained = explained_shares(columns["pull_share"], posts, community.followers)
    within = np.minimum(per_week * columns.pop("share_within"), pull)
    columns |= {
        "pull_excess": pull - per_week * explained,
        "pull_within": within,
        "pull_across": pull - within,
    }
    least = 1 if for_weeks and is_large(community.size) else 0
    kept = np.nonzero(columns["responses_received"] >= least)
    rows = pd.DataFrame({name: values[kept] for name, values in columns.items()})
    return rows.assign(period=kept[0], account=community.model.accounts.take(kept[1]))


def _store_overturned(db: Warehouse, whole: Tally, accounts: pd.Index) -> None:
    db.clear("out_overturned")
    if found := overturn(whole):
        row = {
            "responder": None if found.responder is None else accounts[found.responder],
            "since": None if found.since is None else datetimes(found.since),
            "rival": accounts[found.rival],
        }
        db.append("out_overturned", pd.DataFrame([row]))
