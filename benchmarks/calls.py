"""A study so small that starting up takes most of its time: the 439 calls of Social Evolution."""

import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Bench, Row
from benchmarks.release import beside, run_release
from benchmarks.study import run_study, running_server

_WORK = "The 439 calls, in a new work folder"
_ROUNDS = 4


def measure(bench: Bench) -> Iterator[Row]:
    calls, target = (
        bench.senate.parent / "social-evolution" / "calls.csv",
        f"2× as fast as {bench.release}",
    )
    if not calls.exists():
        yield Row(_WORK, target, f"{calls} is missing", None)
        return
    # The first round compiles. Each side's quickest run counts.
    rounds = [
        (
            run_study(calls, bench.scratch / f"calls-{number}", {}),
            run_release(bench, calls, bench.scratch / f"calls-before-{number}"),
        )
        for number in range(_ROUNDS)
    ]
    now, before = (min(side, key=lambda run: run.seconds) for side in zip(*rounds, strict=True))
    yield Row(_WORK, target, beside(now, before), before.seconds >= 2 * now.seconds)
    start = min(_server_start(bench.scratch / f"server-{number}") for number in range(_ROUNDS))
    share = f"{start / before.seconds:.2f} of {bench.release}'s run ({start:.1f} s)"
    yield Row("Only the start of Prefect's server", "", share, None)


def _server_start(home: Path) -> float:
    started = time.perf_counter()
    with running_server(home):
        return time.perf_counter() - started
