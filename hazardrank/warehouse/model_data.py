"""Read what the model is fitted to from the warehouse."""

import pandas as pd

from hazardrank.model.data import ModelData
from hazardrank.warehouse.database import Warehouse


def accounts(db: Warehouse) -> pd.Index:
    return pd.Index(db.frame("estimate/accounts")["account"])


def load(db: Warehouse, replicate: int = 0) -> tuple[ModelData, pd.DataFrame]:
    """The data under one LDA seed, and its actions as a frame whose rows are in the same order."""
    if replicate == 0:
        actions = db.frame("estimate/actions")
    else:
        actions = db.frame("events/actions", replicate=replicate)
    actions = actions.assign(cluster=actions["week"])
    follows, at_risk = db.table("core_follows"), db.table("core_at_risk")
    return ModelData.encode(accounts(db), actions, follows, at_risk), actions
