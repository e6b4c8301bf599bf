"""pull: the responses that each account can expect, in each window and each week."""

import numpy as np

from hazardrank.base.words import counted
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.stage import Stage
from hazardrank.prediction.community import WEEK, Community, Period, days, seconds
from hazardrank.prediction.pull import WeeklyShares, pull_table
from hazardrank.prediction.shares import Shares
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_accounts",
        "core_follows",
        "core_period",
        "core_posts",
        "core_targets",
        "core_weekly_shares",
    ),
    writes=("out_pull", "out_weekly_pull"),
    settings=("windows",),
    runs_with="influence",
)


def run(db: Warehouse, context: Context) -> str:
    community = model_data.community(db)
    weekly = _stored_shares(db, community)
    windows = model_data.windows(context.study, community.period)
    by_window = pull_table(community, weekly, list(windows.values()))
    db.replace("out_pull", by_window.assign(window=np.repeat(list(windows), community.size)))

    starts = community.period.weeks()
    by_week = pull_table(community, weekly, [Period(start, start + WEEK) for start in starts])
    by_week = by_week.drop(columns=["pull_within", "pull_across"])
    db.replace("out_weekly_pull", by_week.assign(week=np.repeat(days(starts), community.size)))
    if weekly is None:
        return "left empty"
    return (
        f"{counted(community.size, 'account')} in {counted(len(windows), 'window')} and "
        f"{counted(len(starts), 'week')}"
    )


def _stored_shares(db: Warehouse, community: Community) -> WeeklyShares | None:
    rows = db.frame("pull/shares")
    if rows.empty:
        return None
    total, within, information = (
        rows[column].to_numpy().reshape(-1, community.size)
        for column in ("share", "share_within", "information")
    )
    starts = seconds(rows["week"][:: community.size])
    return WeeklyShares(community, starts, Shares(total, within), information)
