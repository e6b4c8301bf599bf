"""Whole studies of made-up message logs, at one size and at ten times that size."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.harness import Bench, Row
from benchmarks.message_logs import message_log
from benchmarks.study import run_study


def measure(bench: Bench) -> Iterator[Row]:
    yield at_ten_times_the_size(bench)


def at_ten_times_the_size(bench: Bench) -> Row:
    timings = []
    for accounts in (2_000, 20_000):
        log = message_log(accounts, 15 * accounts, 85 * accounts, weeks=52)
        study = log.write(bench.scratch / f"accounts-{accounts}", words=8)
        timings.append(run_study(study, study.parent / "work", {}))
    tenth, whole = timings
    results = study.parent / "work" / "results"
    complete = _is_complete(results)
    return Row(
        "Whole study, 20,000 accounts, 2 million posts, 300,000 responses, no follows",
        "pull with intervals, effects and validation, under 6 GB, at most 15× a tenth of it",
        f"{'all' if complete else 'NOT all'} there; {whole.seconds / tenth.seconds:.1f}× "
        f"({whole.seconds:.0f} s against {tenth.seconds:.0f} s), {whole.peak_mb:,.0f} MB, a report "
        f"of {(results / 'report.html').stat().st_size / 2**20:.1f} MB",
        complete and whole.peak_mb < 6144 and whole.seconds <= 15 * tenth.seconds,
    )


def _is_complete(results: Path) -> bool:
    pull = pd.read_csv(results / "influence.csv")[["pull", "pull_low", "pull_high"]]
    effects = pd.read_csv(results / "tables" / "effects.csv").dropna(subset="std_error_clustered")
    scored = set(pd.read_csv(results / "validation.csv").dropna(subset="score")["task"])
    validated = {"who_is_answered", "next_period_rank"} <= scored
    return bool(pull.notna().all(axis=None)) and len(effects) == 3 and validated
