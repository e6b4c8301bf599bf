"""Read the table of all measures, and its top accounts, for the report, the terminal and the UI."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hazardrank import measures
from hazardrank.measures import Measure
from hazardrank.study.sections import WHOLE_PERIOD
from hazardrank.warehouse.database import Warehouse


def lead_measure(db: Warehouse) -> Measure:
    return measures.MEASURES[db.table("out_lead")["measure"].item()]


def influence_table(db: Warehouse) -> pa.Table:
    """influence.csv. A measure or rank with no column in the warehouse comes from out_measures."""
    table, values = db.arrow("report/influence"), db.stored("out_measures")
    rows = pd.MultiIndex.from_frame(table.select(["window", "account"]).to_pandas())
    for measure in measures.reported():
        if measure.name not in table.column_names:
            own = values.filter(pc.field("measure") == measure.name).to_pandas()
            column = own.set_index(["window", "account"])["value"].reindex(rows)
            table = table.append_column(measure.name, pa.array(column))
            if measure.rank:
                ranks = column.groupby("window").rank(method="min", ascending=False)
                table = table.append_column(measure.rank, pa.array(ranks, pa.int32()))
    return table


def top_accounts(influence: pa.Table, measure: Measure, count: int) -> pa.Table:
    """The first rows of each window by this measure. The new column `place` holds their rank."""
    top = measure.ranked(influence.to_pandas()).groupby("window").head(count)
    rows = influence.take(top.index.to_numpy())
    return rows.add_column(0, "place", rows[measure.rank])


def top_ten(db: Warehouse) -> pa.Table:
    """The first ten accounts of the whole period, by the lead measure."""
    whole = influence_table(db).filter(pc.field("window") == WHOLE_PERIOD)
    return top_accounts(whole, lead_measure(db), 10)
