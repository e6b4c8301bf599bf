"""A study so small that starting up takes most of its time: the 439 calls of Social Evolution."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Bench, Row
from benchmarks.release import beside, run_release
from benchmarks.study import run_study

_WORK = "The 439 calls, in a new work folder"
_ROUNDS = 4
_EMPTY_FLOW = """
import gc, pathlib, sys
gc.disable()
from hazardrank.flows.server.api import prefect_api
with prefect_api(pathlib.Path(sys.argv[1]), meanwhile=lambda: __import__("prefect.flow_engine")):
    from prefect import flow
    flow(name="nothing")(lambda: None)()
gc.freeze()
"""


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
    floor = min(_empty_flow(bench.scratch / f"flow-{number}") for number in range(_ROUNDS))
    share = f"{floor / before.seconds:.2f} of {bench.release}'s run ({floor:.1f} s)"
    yield Row("A flow that does nothing, with the start of its server", "", share, None)


def _empty_flow(workdir: Path) -> float:
    """No study that Prefect records can take less time than this."""
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", _EMPTY_FLOW, workdir], check=True)
    return time.perf_counter() - started
