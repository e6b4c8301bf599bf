"""influence: Ξ for the whole period, each window and each week, and the other measures."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hazardrank import measures
from hazardrank.base.times import DAY, WEEK, WEEKLY, Period, days
from hazardrank.base.words import counted
from hazardrank.measures import fading
from hazardrank.models.community import Community, in_seconds, select
from hazardrank.models.hazard.data import ModelData, follow_network
from hazardrank.models.hazard.influence import Influence
from hazardrank.numerics.ranking import ranks
from hazardrank.study.context import Context
from hazardrank.study.periods import bounds, midnight_warning
from hazardrank.tasks import Stage
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_accounts",
        "core_actions",
        "core_at_risk",
        "core_covariance",
        "core_edge_effects",
        "core_estimates",
        "core_follows",
        "core_period",
        "core_post_topics",
        "core_posts",
        "core_targets",
        "out_parameters",
        "out_pull",
    ),
    writes=(
        "out_windows",
        "out_influence",
        "out_weekly_influence",
        "out_measures",
        "out_seed_influence",
        "out_seed_stability",
    ),
    settings=("model.mean_activity", "windows"),
)


def run(db: Warehouse, context: Context) -> str:
    db.clear(*STAGE.writes)
    community = model_data.community(db)
    accounts = community.model.accounts
    periods = model_data.windows(context.study, community.period)
    _store_windows(db, context, community, periods)
    active = np.concatenate([community.posted(period) > 0 for period in periods.values()])
    if not community.has_network:
        table = db.table("out_windows")[["window"]].merge(
            accounts.to_frame(name="account"), "cross"
        )
        reason = "the study has no follow network"
        db.append("out_influence", table.assign(active=active, reason=reason))
        _store_measures(db, periods, community, table.assign(xi=np.nan))
        return "no Ξ, which needs a follow network"

    per_week = context.study.model.mean_activity == "per_week"
    further = _store_further_seeds(db, periods, per_week).reshape(-1, len(periods), len(accounts))
    influence, data = _stored_fit(db, accounts, 0), in_seconds(model_data.load(db))
    activity = _activity(data, "window", periods, per_week)
    table = _by_window(influence, activity, further).assign(active=active)
    db.append("out_influence", table.assign(pagerank=np.resize(community.pagerank, len(table))))
    _store_measures(db, periods, community, table)
    mondays = np.unique(WEEKLY.floor(data.actions.time))
    weeks = {days(monday): Period(monday, monday + WEEK) for monday in mondays}
    weekly = _activity(data, "week", weeks, per_week)
    db.append("out_weekly_influence", _with_xi(influence, weekly))
    db.fill("out_seed_stability", "influence/seed_stability")

    ranked = table["xi"].iloc[: len(accounts)].count()
    return (
        f"Ξ for {ranked:,} of {counted(len(accounts), 'account')} in "
        f"{counted(db.count('out_windows'), 'window')} and "
        f"{counted(len(weeks), 'week')}"
    )


def _store_windows(
    db: Warehouse, context: Context, community: Community, periods: dict[str, Period]
) -> None:
    stated = context.study.windows
    ends = [bounds(*window) for window in stated.values()]
    sinces, untils = [since for since, _ in ends], [until for _, until in ends]
    rows = db.frame("influence/windows", names=list(stated), sinces=sinces, untils=untils)
    half_lives = [fading.half_life(community, period) / DAY for period in periods.values()]
    db.append("out_windows", rows.assign(half_life_days=half_lives))
    for row, period in zip(rows.itertuples(), periods.values(), strict=True):
        if problem := _why_unranked(community, period, row.topics):
            context.warn(f"The window {row.window} {problem}. Check its dates under [windows].")
    for name, window in stated.items():
        if midnight := midnight_warning(f"The window {name}", *window):
            context.warn(midnight)


def _why_unranked(community: Community, period: Period, topics: int) -> str | None:
    if period.since == period.until:
        return "lies outside the study period, so it has no ranking"
    if community.has_network and not topics:
        return "holds no post with a topic, so it has no ranking by Ξ"
    if period != community.period and not community.received(period).any():
        return "holds no response, so it has no ranking by pull"
    return None


def _activity(
    data: ModelData, column: str, periods: dict[Any, Period], per_week: bool
) -> pd.DataFrame:
    """M̄, with one row per period and account. It is NaN in a period that has no action."""
    actions = select(data.actions, np.argsort(data.actions.time))
    means = np.full((len(periods), len(data.accounts)), np.nan)
    for k, period in enumerate(periods.values()):
        within = select(actions, slice(*np.searchsorted(actions.time, period)))
        if len(within.time):
            weeks = len(period.starts(WEEKLY)) if per_week else None
            means[k] = replace(data, actions=within).mean_activity(weeks)
    rows = pd.MultiIndex.from_product([list(periods), data.accounts], names=[column, "account"])
    return rows.to_frame(index=False).assign(mean_activity=means.ravel())


def _store_further_seeds(db: Warehouse, periods: dict[str, Period], per_week: bool) -> np.ndarray:
    """Store Ξ under the further seeds, and return it by seed, then window, then account."""
    xi = []
    for (replicate,) in db.rows("model/replicates"):
        data = in_seconds(model_data.load(db, replicate))
        activity = _activity(data, "window", periods, per_week)
        rows = _with_xi(_stored_fit(db, data.accounts, replicate), activity)
        db.append(
            "out_seed_influence", rows.drop(columns="mean_activity").assign(replicate=replicate)
        )
        xi.append(rows["xi"])
    return np.array(xi, float)


def _store_measures(
    db: Warehouse, periods: dict[str, Period], community: Community, table: pd.DataFrame
) -> None:
    xi, pull = (
        rows[name].to_numpy(float).reshape(-1, community.size)
        for rows, name in ((table, "xi"), (db.table("out_pull"), "pull"))
    )
    parts = []
    for k, (window, period) in enumerate(periods.items()):
        known = measures.Evidence(community, period, xi[k], pull[k])
        values = {
            measure.name: measure.compute(known)
            for measure in measures.reported(community.has_network)
        }
        wide = pd.DataFrame(values, community.model.accounts.rename("account"), dtype=float)
        parts.append(wide.reset_index().melt("account", var_name="measure").assign(window=window))
    db.replace("out_measures", pd.concat(parts))


def _stored_fit(db: Warehouse, accounts: pd.Index, replicate: int) -> Influence:
    edges = db.frame("influence/edge_effects", replicate=replicate)
    rows = db.frame("influence/covariance")["entries"] if replicate == 0 else []
    covariance = np.vstack(list(rows)) if len(rows) else None
    return Influence(follow_network(accounts, edges), edges["effect"].to_numpy(float), covariance)


def _by_window(influence: Influence, activity: pd.DataFrame, further: np.ndarray) -> pd.DataFrame:
    """`activity` holds every account, in order, for one window after another.

    `further` is Ξ under the further seeds × windows × accounts.
    """
    means = _means(influence, activity)
    tables = [influence.pooled_table(mean, further[:, k]) for k, mean in enumerate(means)]
    table = pd.concat(tables, ignore_index=True).join(activity)
    table["followers"] = np.tile(influence.followers, len(means))
    table["reason"] = pd.Series(None, table.index, "str").case_when(
        [
            (table["followers"] == 0, "no account of the model follows it"),
            (table["mean_activity"].isna(), "the window holds no post with a topic"),
            (table["xi"].isna(), "with ridge = 0 the data cannot identify it"),
        ]
    )
    return table


def _with_xi(influence: Influence, activity: pd.DataFrame) -> pd.DataFrame:
    xi = np.array([influence.xi(mean) for mean in _means(influence, activity)])
    return activity.assign(xi=xi.ravel(), rank=ranks(xi).ravel())


def _means(influence: Influence, activity: pd.DataFrame) -> np.ndarray:
    return activity["mean_activity"].to_numpy(float).reshape(-1, len(influence.followers))
