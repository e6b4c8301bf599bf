"""Read the table of all measures, and its top accounts, for the report, the terminal and the UI."""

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
    keys = ["window", "account"]
    rows = table.select(keys).append_column("row", pa.arange(0, len(table)))
    for measure in measures.reported():
        if measure.name not in table.column_names:
            own = rows.join(values.filter(pc.field("measure") == measure.name), keys)
            column = own.sort_by("row")["value"].to_pandas()
            table = table.append_column(measure.name, pa.array(column))
            if measure.rank:
                ranks = column.groupby(table["window"].to_pandas()).rank(
                    method="min", ascending=False
                )
                table = table.append_column(measure.rank, pa.array(ranks, pa.int32()))
    return table


def top_accounts(influence: pa.Table, measure: Measure, count: int) -> pa.Table:
    """The first rows of each window by this measure. The new column `place` holds their rank."""
    used = {"window", "account", measure.name, measure.rank, measure.ranked_if} - {None}
    top = measure.ranked(influence.select(used).to_pandas()).groupby("window").head(count)
    rows = influence.take(top.index.to_numpy())
    return rows.add_column(0, "place", rows[measure.rank])


def top_ten(db: Warehouse, influence: pa.Table | None = None) -> pa.Table:
    """The first ten accounts of the whole period, by the lead measure.

    `influence` is the result of `influence_table`, if the caller has it.
    """
    whole = (influence or influence_table(db)).filter(pc.field("window") == WHOLE_PERIOD)
    return top_accounts(whole, lead_measure(db), 10)
