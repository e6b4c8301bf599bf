"""Each stage at ten times the Senate's posts, against itself at the usual size."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Bench, Row, isolated, run_stages
from benchmarks.senate_copies import senate_posts, study_of
from hazardrank.demo.community import write
from hazardrank.pipeline.graph import NAMES

_TIMES = 10


def measure(bench: Bench) -> Iterator[Row]:
    usual_study = bench.senate / "study.toml"
    large_study = isolated(_enlarged, bench.senate, bench.scratch / "large").value
    usual = isolated(_warm_stages, usual_study, bench.scratch / "usual", bench.scratch / "warm-1")
    large = isolated(_warm_stages, large_study, bench.scratch / "tenfold", bench.scratch / "warm-2")
    for name in NAMES:
        ratio = large.value[name] / usual.value[name]
        yield Row(
            f"`{name}` at ten times the posts",
            "at most 12× the time",
            f"{ratio:.1f}× ({large.value[name]:.2f} s against {usual.value[name]:.2f} s)",
            ratio <= 12,
        )
    peaks = f"{large.peak_mb:,.0f} MB against {usual.peak_mb:,.0f} MB"
    yield Row("Peak memory of those two runs", "none set", peaks, None)


def _warm_stages(study: Path, workdir: Path, warm_up: Path) -> dict[str, float]:
    """Imports and compiling cost the same at any size, and would flatter the ratio."""
    run_stages(write(warm_up, accounts=12, weeks=6), warm_up / "work", NAMES[-1])
    return run_stages(study, workdir, NAMES[-1])


def _enlarged(senate: Path, folder: Path) -> Path:
    """Each post ten times over, the copies under new ids and moved by up to a day."""
    posts = senate_posts(senate)
    times, rng = pd.to_datetime(posts["created_at"]), np.random.default_rng(0)
    copies = [posts]
    for copy in range(1, _TIMES):
        moved = times + pd.to_timedelta(rng.integers(-86_400, 86_400, len(posts)), unit="s")
        ids = str(copy) + posts["id"].str.zfill(18)
        copies.append(posts.assign(id=ids, created_at=moved.dt.strftime("%F %T")))
    return study_of(senate, folder, pd.concat(copies))
