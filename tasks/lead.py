"""lead: choose the measure by which the results rank the accounts."""

import pandas as pd

from hazardrank.measures import MEASURES
from hazardrank.study.context import Context
from hazardrank.tasks import Stage
from hazardrank.validation.lead import choose_lead
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=("out_measures", "out_validation"),
    writes=("out_lead",),
    settings=("report.lead",),
    runs_with="influence",
)


def run(db: Warehouse, context: Context) -> str:
    held = set(db.stored("out_measures").drop_null()["measure"].unique().to_pylist())
    wanted = context.study.report.lead
    measure, reason = choose_lead(db.table("out_validation"), held)
    if wanted in held and wanted != measure:
        rule = f"Without that setting, {MEASURES[measure].in_prose} would lead."
        measure, reason = wanted, f"The study file asks for it. {rule}"
    if wanted not in (measure, "auto"):
        context.warn(f'lead = "{wanted}" under [report] is ignored: no account has that measure.')
    db.replace("out_lead", pd.DataFrame({"measure": [measure], "reason": [reason]}))
    return f"the results lead with {MEASURES[measure].in_prose}"
