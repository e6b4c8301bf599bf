"""Read the models' input data from the warehouse."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from hazardrank.base.times import STEPS, Period, Step
from hazardrank.models.community import Community, in_seconds
from hazardrank.models.hazard.data import ModelData
from hazardrank.study.periods import bounds
from hazardrank.study.sections import WHOLE_PERIOD, Study
from hazardrank.warehouse.database import Warehouse


def accounts(db: Warehouse) -> pd.Index:
    return db.once("accounts", lambda: pd.Index(_frame(db, "model/accounts")["account"]))


def groups(db: Warehouse) -> np.ndarray:
    """For each account, a code for its party or else its group, or −1 if it has neither.

    If no account has either, the clusters are the groups.
    """
    rows = db.frame("model/groups")
    return pd.factorize(rows["group" if rows["group"].notna().any() else "cluster"])[0]


def load(db: Warehouse, replicate: int = 0) -> ModelData:
    """The data for the paper's model, with the topics of one LDA seed."""

    def read() -> ModelData:
        if replicate == 0:
            actions = _frame(db, "model/actions")
        else:
            actions = _frame(db, "events/actions", replicate=replicate)
        follows, at_risk = (_pandas(db.stored(name)) for name in ("core_follows", "core_at_risk"))
        actions = actions.assign(cluster=actions["week"])
        return ModelData.encode(accounts(db), actions, follows, at_risk)

    return db.once(f"actions {replicate}", read)


def community(db: Warehouse, model: ModelData | None = None) -> Community:
    """Who posted, and who answered whom. Without `model` it has no topics; pull needs none."""

    def read() -> Community:
        bare = ModelData.without_actions(accounts(db), db.table("core_follows"))
        posts = _named(_frame(db, "model/posts"), bare.accounts, "account")
        return Community.encode(bare, posts, targets(db), period(db), step(db))

    shared = db.once("community", read)
    return replace(shared, model=in_seconds(model)) if model else shared


def targets(db: Warehouse) -> pd.DataFrame:
    """time, responder and target, in that order."""
    rows = db.once("targets", lambda: _frame(db, "model/targets"))
    return _named(rows, accounts(db), "responder", "target")


def period(db: Warehouse) -> Period:
    return Period.between(*db.table("core_period")[["since", "until"]].iloc[0])


def step(db: Warehouse) -> Step:
    return STEPS[db.table("core_period")["step"].item()]


def gaps(db: Warehouse) -> list[Period]:
    return [Period.between(gap.since, gap.until) for gap in db.table("out_gaps").itertuples()]


def windows(study: Study, whole: Period) -> dict[str, Period]:
    """The whole period, then the part of each of the study's windows that lies within it."""
    named = {name: Period.between(*bounds(*ends)) for name, ends in study.windows.items()}
    return {WHOLE_PERIOD: whole} | {name: window.within(whole) for name, window in named.items()}


def _named(rows: pd.DataFrame, names: pd.Index, *columns: str) -> pd.DataFrame:
    """Turn accounts' places into categories, so that no name has to be looked up again."""
    return rows.assign(**{c: pd.Categorical.from_codes(rows[c], names) for c in columns})


def _frame(db: Warehouse, query: str, **parameters: int) -> pd.DataFrame:
    return _pandas(db.arrow(query, **parameters))


def _pandas(rows: pa.Table) -> pd.DataFrame:
    """Going through Arrow avoids creating a Python string for each row."""
    return rows.to_pandas(date_as_object=False)
