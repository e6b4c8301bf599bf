"""Read what the models are fitted to from the warehouse."""

import numpy as np
import pandas as pd

from hazardrank.model.data import ModelData
from hazardrank.prediction.community import Community, Period
from hazardrank.study.sections import WHOLE_PERIOD, Study
from hazardrank.warehouse.database import Warehouse


def accounts(db: Warehouse) -> pd.Index:
    return pd.Index(db.frame("model/accounts")["account"])


def groups(db: Warehouse) -> np.ndarray:
    """By account: a code for its party or else its group, or −1 if it has neither."""
    return pd.factorize(db.frame("model/groups")["group"])[0]


def load(db: Warehouse, replicate: int = 0) -> ModelData:
    """The paper's data under one LDA seed."""
    if replicate == 0:
        actions = _frame(db, "model/actions")
    else:
        actions = _frame(db, "events/actions", replicate=replicate)
    follows, at_risk = db.table("core_follows"), db.table("core_at_risk")
    return ModelData.encode(accounts(db), actions.assign(cluster=actions["week"]), follows, at_risk)


def community(db: Warehouse, model: ModelData | None = None) -> Community:
    """Who posted and answered whom. Without `model` it has no topics, which pull does not need."""
    return Community.encode(
        model or ModelData.without_actions(accounts(db), db.table("core_follows")),
        _frame(db, "model/posts"),
        _frame(db, "model/targets"),
        Period.of_days(*db.table("core_period").iloc[0]),
    )


def windows(study: Study, whole: Period) -> dict[str, Period]:
    """The whole period, then the study's windows."""
    named = {name: Period.of_days(*days) for name, days in study.windows.items()}
    return {WHOLE_PERIOD: whole} | named


def _frame(db: Warehouse, query: str, **parameters: int) -> pd.DataFrame:
    """Through Arrow, which makes no Python string for each row."""
    return db.arrow(query, **parameters).to_pandas(date_as_object=False)
