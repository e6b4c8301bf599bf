"""Write every result file."""

import gc
import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

from hazardrank.compute.blas import one_blas_thread
from hazardrank.compute.progress import Progress, unheard
from hazardrank.demo.recovery import Recovery
from hazardrank.report.contents import Contents, compose
from hazardrank.report.exports import write_tables
from hazardrank.report.figures.canvas import house_style
from hazardrank.report.figures.fonts import font_faces
from hazardrank.report.graphml import write_networks
from hazardrank.report.latex import write_latex
from hazardrank.report.page import render_page
from hazardrank.report.results import Results
from hazardrank.report.summary import summarise


def write_results(
    results: Results, recovery: Recovery | None, folder: Path, progress: Progress = unheard
) -> None:
    truth = {"recovery": pa.Table.from_pandas(recovery.scores)} if recovery else {}
    summary = summarise(results)
    with ThreadPoolExecutor(1) as beside, house_style(), one_blas_thread(), _collector_paused():
        # DuckDB and Arrow release the GIL, so the tables are written while the figures are drawn.
        tables = beside.submit(write_tables, results.tables | truth, folder)
        contents = compose(results, recovery)
        progress(0.4, 1)
        _write_for_papers(results, contents, folder)
        progress(0.7, 1)
        page = render_page(results, contents, summary)
        write_networks(results, folder / "networks")
        tables.result()
    (folder / "report.html").write_text(page, encoding="utf-8", newline="\n")
    text = json.dumps(summary, indent=2, allow_nan=False)
    (folder / "summary.json").write_text(f"{text}\n", encoding="utf-8")


def _write_for_papers(results: Results, contents: Contents, folder: Path) -> None:
    synthetic = results.study.study.synthetic
    (folder / "figures").mkdir()
    if synthetic:
        for chart in contents.charts():
            chart.stamp("Synthetic data")
    # Cutting the font takes longer than drawing a figure, so all of them share one cut.
    font = font_faces(chart.svg for chart in contents.charts())
    for chart in contents.charts():
        chart.save(folder / "figures", results.study.report.figures, font)
    for table in contents.tables():
        write_latex(table, folder / "latex", synthetic)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Figures are many small objects that all stay alive, so collecting meanwhile frees nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
