"""Write every result file."""

import gc
import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

from hazardrank.base.words import some
from hazardrank.demo.recovery import Recovery
from hazardrank.numerics.progress import Progress, no_progress
from hazardrank.report.contents import Contents, compose
from hazardrank.report.exports import write_tables
from hazardrank.report.figures.canvas import house_style
from hazardrank.report.figures.fonts import font_faces, lacking_characters
from hazardrank.report.graphml import write_networks
from hazardrank.report.latex import write_latex
from hazardrank.report.page import render_page
from hazardrank.report.results import Results
from hazardrank.report.summary import summarise
from hazardrank.report.verdicts import answers


def write_results(
    results: Results, recovery: Recovery | None, folder: Path, progress: Progress = no_progress
) -> list[str]:
    """Returns the warnings about the files themselves, which the files also show."""
    truth = {"recovery": pa.Table.from_pandas(recovery.scores)} if recovery else {}
    ready = {name: table for name, table in results.tables.items() if name != "warnings"}
    with ThreadPoolExecutor(1) as beside, house_style(), _collector_paused():
        # DuckDB and Arrow release the GIL, so the tables are written while the figures are drawn.
        tables = beside.submit(write_tables, ready | truth, folder)
        contents = compose(results, recovery)
        networks = beside.submit(write_networks, results, contents.positions, folder / "networks")
        progress(0.4, 1)
        _write_for_papers(results, contents, folder)
        progress(0.7, 1)
        warnings = _about_boxes(results, contents)
        _add_warnings(results, warnings)
        write_tables({"warnings": results.tables["warnings"]}, folder)
        verdicts = answers(results)
        summary = summarise(results, verdicts)
        page = render_page(results, contents, verdicts, summary)
        tables.result()
        networks.result()
    (folder / "report.html").write_text(page, encoding="utf-8", newline="\n")
    text = json.dumps(summary, indent=2, allow_nan=False)
    (folder / "summary.json").write_text(f"{text}\n", encoding="utf-8")
    return warnings


def _about_boxes(results: Results, contents: Contents) -> list[str]:
    """A PDF draws a box for a character that the font lacks. An SVG uses the reader's fonts."""
    if results.study.report.figures != "pdf":
        return []
    lacking = {chart.name: lacking_characters(chart.svg) for chart in contents.charts()}
    if not (files := [f"{name}.pdf" for name, characters in lacking.items() if characters]):
        return []
    boxed = set().union(*lacking.values())
    names = [name for name in results.names.values() if boxed & {*name}]
    where = f" These names have such characters: {some(names)}." if names else ""
    return [
        f"Some characters are drawn as boxes in {some(files, 3)}, because the font lacks them."
        f'{where} Set figures = "svg" under [report], or respell the names in your files.'
    ]


def _add_warnings(results: Results, messages: list[str]) -> None:
    earlier = results.tables["warnings"]
    own = [{"stage": "report", "message": message} for message in messages]
    results.tables["warnings"] = pa.Table.from_pylist(earlier.to_pylist() + own, earlier.schema)


def _write_for_papers(results: Results, contents: Contents, folder: Path) -> None:
    synthetic = results.study.study.synthetic
    (folder / "figures").mkdir()
    if synthetic:
        for chart in contents.charts():
            chart.stamp("Synthetic data")
    # Making a subset of the font takes longer than drawing a figure, so all figures share one.
    font = font_faces(chart.svg for chart in contents.charts())
    for chart in contents.charts():
        chart.save(folder / "figures", results.study.report.figures, font)
    for table in contents.tables():
        write_latex(table, folder / "latex", synthetic)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause garbage collection. Figures are many small objects, and none can be freed yet."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
