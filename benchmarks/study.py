"""The whole Senate study through the command line: cold, and with one week added."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks.harness import Bench, Row, Timing
from benchmarks.lda import stock_lda
from benchmarks.senate_copies import rolling_study, senate_posts
from hazardrank.flows.server.api import started

_COMMAND = Path(sys.executable).with_name("hazardrank")
# The last whole week of the paper's period.
_LAST_MONDAY, _LAST_SUNDAY = "2014-07-21", "2014-07-27"


def measure(bench: Bench) -> Iterator[Row]:
    stock = stock_lda(bench).seconds
    study = bench.senate / "study.toml"
    caches = {name: str(bench.scratch / "caches") for name in ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}
    for work in ("first run on a machine, caches empty", "cold: a new work folder"):
        run = run_study(study, bench.scratch / work.split()[0].strip(":"), caches)
        yield Row(
            f"Whole Senate study with Prefect's start, {work}",
            "at most 0.4 of stock LDA, under 1.5 GB",
            f"{run.seconds / stock:.2f} ({run.seconds:.1f} s against {stock:.1f} s), "
            f"{run.peak_mb:,.0f} MB with the server",
            run.seconds <= 0.4 * stock and run.peak_mb < 1500,
        )
    yield _added_week(bench, caches)


def _added_week(bench: Bench, caches: dict[str, str]) -> Row:
    folder = bench.scratch / "rolling"
    posts = senate_posts(bench.senate)
    day = posts["created_at"].str[:10]
    study = rolling_study(bench.senate, folder, posts[day < _LAST_MONDAY])
    week = posts[day.between(_LAST_MONDAY, _LAST_SUNDAY)]
    with running_server(folder / "prefect") as server:
        settings = caches | server
        run_study(study, folder / "work", settings)
        week.to_csv(folder / "tweets" / "new-week.csv", index=False)
        added = run_study(study, folder / "work", settings)
        shutil.rmtree(folder / "work")
        cold = run_study(study, folder / "work", settings)
    return Row(
        "One added week, against a running server",
        "at most 0.33 of a cold run",
        f"{added.seconds / cold.seconds:.2f} ({added.seconds:.1f} s against {cold.seconds:.1f} s), "
        f"{added.peak_mb:,.0f} MB",
        added.seconds <= cold.seconds / 3,
    )


@contextmanager
def running_server(home: Path) -> Iterator[dict[str, str]]:
    """Yields the settings with which a run finds it."""
    home.mkdir()
    os.environ["PREFECT_HOME"] = str(home)
    with started(home) as server:
        server.await_start()
        yield {"PREFECT_API_URL": server.url}
    del os.environ["PREFECT_HOME"]


def run_study(
    study: Path, workdir: Path, settings: dict[str, str], *flags: str, program: Path = _COMMAND
) -> Timing:
    """Time `hazardrank run`, sampling the summed memory of all its processes."""
    own = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    command = [str(program), "run", str(study), "--workdir", str(workdir), *flags]
    begun, peak = time.perf_counter(), 0
    process = psutil.Popen(command, env=own | settings, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Timing(time.perf_counter() - begun, peak / 2**20, None)
