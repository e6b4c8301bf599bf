"""A whole study of a made-up parliament, beside the first release."""

import time
from collections.abc import Iterator
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from benchmarks.chamber import WEEKS, write_chamber, write_study
from benchmarks.harness import Bench, Row, Timing, isolated
from benchmarks.message_logs import message_log
from benchmarks.release import run_release
from benchmarks.study import run_study, running_server
from hazardrank.base.times import WEEKLY
from hazardrank.models import scoring
from hazardrank.models.hazard.data import ModelData
from hazardrank.models.hazard.estimator import solve
from hazardrank.models.targets.estimator import TOLERANCE
from hazardrank.numerics.newton import NEGLIGIBLE
from hazardrank.numerics.parallel import Threads
from hazardrank.validation import halves
from hazardrank.warehouse import model_data
from hazardrank.warehouse.connect import open_warehouse

_QUICK = '[topics]\nextra_seeds = 0\n[validation]\nchecks = "quick"\n'


def measure(bench: Bench) -> Iterator[Row]:
    if not bench.release:
        yield Row("Parliament", "", "no --release was named", None)
        return
    folder = bench.scratch / "parliament"
    isolated(write_chamber, folder)
    _compile(bench)
    study, work = write_study(folder / "study.toml"), folder / "work"
    quick = run_study(write_study(folder / "quick.toml", _QUICK), folder / "quick", {})
    cold = run_study(study, work, {})
    before = run_release(bench, study, folder / "release")
    yield Row(
        'Parliament, `extra_seeds = 0` and `checks = "quick"`',
        "3× faster than the first release, in no more memory",
        _beside(quick, before),
        before.seconds >= 3 * quick.seconds and quick.peak_mb <= before.peak_mb,
    )
    yield Row(
        "Parliament, with the defaults",
        "no slower than the first release",
        _beside(cold, before),
        cold.seconds <= before.seconds,
    )
    yield _same_results(folder / "release", work)
    yield _added_week(folder, work, cold)
    yield _refits(folder / "release", work)


def _compile(bench: Bench) -> None:
    """A small study lets both sides compile and cache their loops."""
    folder = bench.scratch / "warm-up"
    study = message_log(10, 1000, 100).write(folder, 'follows = ["follows.csv"]\n', words=5)
    edges = "".join(f"account{k:05},account{k + 1:05}\n" for k in range(9))
    (folder / "follows.csv").write_text(f"follower,followed\n{edges}")
    run_release(bench, study, folder / "release")
    run_study(study, folder / "work", {})


def _beside(now: Timing, before: Timing) -> str:
    return (
        f"{before.seconds / now.seconds:.1f}× as fast ({now.seconds:.0f} s against "
        f"{before.seconds:.0f} s), {now.peak_mb:,.0f} MB against {before.peak_mb:,.0f} MB"
    )


def _same_results(release: Path, work: Path) -> Row:
    gaps: dict[str, float] = {}
    for table, columns in (("parameters", ["alpha", "beta"]), ("influence", ["xi", "pull"])):
        before, now = (
            pd.read_csv(each / "results" / f"{table}.csv", index_col="account")[columns]
            for each in (release, work)
        )
        gaps |= (now - before).abs().max(skipna=False).to_dict()
    return Row(
        "Parliament, results against the first release's",
        "equal to rounding (1e-5)",
        ", ".join(f"{name} within {gap:.0e}" for name, gap in gaps.items()),
        all(gap < 1e-5 for gap in gaps.values()),
    )


def _added_week(folder: Path, work: Path, cold: Timing) -> Row:
    (folder / "next-week.csv").rename(folder / "posts" / "next-week.csv")
    with running_server(folder / "prefect") as server:
        added = run_study(write_study(folder / "study.toml", weeks=WEEKS + 1), work, server)
    return Row(
        "Parliament, one added week, against a running server",
        "at most 0.33 of a cold run",
        f"{added.seconds / cold.seconds:.2f} ({added.seconds:.0f} s against {cold.seconds:.0f} s)",
        added.seconds <= cold.seconds / 3,
    )


def _refits(release: Path, work: Path) -> Row:
    with duckdb.connect(release / "warehouse.duckdb", read_only=True) as db:
        [(fit,)] = db.sql("SELECT seconds FROM meta_stages WHERE stage = 'estimate'").fetchall()
    seconds = isolated(_time_refits, work / "warehouse.duckdb").value
    return Row(
        "Parliament, a refit of the paper's model",
        "at most 0.2 of the first release's `estimate`",
        ", ".join(f"{kind} {each / fit:.2f}" for kind, each in seconds.items())
        + f" of {fit:.0f} s",
        max(seconds.values()) <= fit / 5,
    )


def _time_refits(warehouse: Path) -> dict[str, float]:
    """Each from the start and to the tolerance that it has in a study, but on all cores."""
    with open_warehouse(warehouse, read_only=True) as db:
        community, other_seed = (
            model_data.community(db, model_data.load(db)),
            model_data.load(db, 1),
        )
        own = db.frame("estimate/start", replicate=0)[["alpha", "beta"]].to_numpy().T.ravel()
    last = community.before(scoring.later_periods(community, WEEKLY)[-1].since).model

    def timed(
        data: ModelData, start: np.ndarray | None = None, tolerance: float = TOLERANCE
    ) -> float:
        started = time.perf_counter()
        solve(data, 1.0, workers=Threads(), start=start, tolerance=tolerance)
        return time.perf_counter() - started

    def half(data: ModelData | None) -> ModelData:
        assert data
        return halves.only(data, 0)

    return {
        "cut": timed(last),
        "seed": timed(other_seed, own, NEGLIGIBLE),
        "half": timed(half(community.model), tolerance=TOLERANCE),
        "placebo": timed(half(halves.shuffled(community.model))),
    }
