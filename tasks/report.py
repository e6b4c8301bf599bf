"""report: write the result files, the page and the exports."""

from hazardrank.base.words import counted
from hazardrank.demo.recovery import recovery
from hazardrank.forgetting.register import Forgotten
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.graph import NAMES
from hazardrank.pipeline.publish import replacing
from hazardrank.pipeline.stage import Stage
from hazardrank.report.files import write_results
from hazardrank.report.results import read_results
from hazardrank.report.sharing import without_forgotten
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_*",
        "out_*",
        "raw_accounts",
        "raw_files",
        "raw_rejects",
        "raw_withheld",
        "meta_forgotten",
        "meta_warnings",
    ),
    settings=(
        "study",
        "inputs",
        "live",
        "community",
        "topics",
        "model",
        "windows",
        "validation",
        "regression",
        "report",
    ),
    sources=("truth",),
    publishes=True,
)


def run(db: Warehouse, context: Context) -> str:
    study = without_forgotten(context.study, Forgotten.of(db))
    results = read_results(db, study, [name for name in NAMES if name != "report"])
    truth = recovery(db, study.folder) if study.study.synthetic else None
    with replacing(context.results) as folder:
        for message in write_results(results, truth, folder, context.progress):
            context.warn(message)
        figures = sum(1 for _ in (folder / "figures").iterdir())
    return f"report.html, {counted(len(results.tables), 'table')} and {counted(figures, 'figure')}"
