"""Stage 8: write the result files."""

import json

from hazardrank.publish import replacing
from hazardrank.report.exports import write_tables
from hazardrank.report.results import read_results
from hazardrank.report.summary import summarise
from hazardrank.warehouse import Warehouse
from tasks.context import Context
from tasks.pipeline import NAMES


def run(db: Warehouse, context: Context) -> str:
    results = read_results(db, context.study, NAMES[:-1])
    with replacing(context.results) as folder:
        write_tables(results.tables, folder)
        summary = json.dumps(summarise(results), indent=2, ensure_ascii=False, allow_nan=False)
        (folder / "summary.json").write_text(f"{summary}\n", encoding="utf-8")
    return f"{len(results.tables)} tables"
