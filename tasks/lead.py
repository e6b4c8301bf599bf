"""lead: choose the measure by which the results rank the accounts."""

import pandas as pd

from hazardrank.measures import MEASURES
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.stage import Stage
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=("core_follows", "out_measures"),
    writes=("out_lead",),
    settings=("report.lead",),
    runs_with="influence",
)


def run(db: Warehouse, context: Context) -> str:
    held = set(db.table("out_measures").dropna(subset="value")["measure"])
    wanted = context.study.report.lead
    if wanted in held:
        measure, reason = wanted, "The study file asks for it."
    elif not db.count("core_follows"):
        measure, reason = "pull", "Ξ needs to know who follows whom, and this study does not."
    else:
        measure, reason = "xi", "It is the paper’s measure."
    if wanted not in (measure, "auto"):
        context.warn(f'lead = "{wanted}" under [report] is ignored: no account has that measure.')
    db.replace("out_lead", pd.DataFrame({"measure": [measure], "reason": [reason]}))
    return f"the results lead with {MEASURES[measure].in_prose}"
