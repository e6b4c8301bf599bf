"""The fit: against Cox engines, against the product UᵀU, and on thousands of accounts."""

import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import hazardrank
from benchmarks.fit_data import Size, community
from benchmarks.harness import Bench, Row, Timing, isolated
from hazardrank.models.hazard import frames, kernels
from hazardrank.models.hazard.estimator import estimate
from hazardrank.models.hazard.events import Events
from hazardrank.models.hazard.likelihood import Likelihood
from hazardrank.models.hazard.terms import walk
from hazardrank.numerics.blas import one_blas_thread
from hazardrank.numerics.newton import maximize
from hazardrank.numerics.parallel import Threads

# The paper's community has 39 follows an account, and the Senate's topics about 50 actions.
PAPER = Size(accounts=120, actions=60_000, events=3_000, topics=1_000, follows_each=40)
# Ten topics a week for 125 weeks. The work grows with the follows, so two densities are timed.
CONGRESS = Size(accounts=540, actions=1_000_000, events=50_000, topics=1_250, follows_each=100)
DENSE_CONGRESS = CONGRESS._replace(follows_each=200)
SPARSE = Size(accounts=2_000, actions=2_000_000, events=100_000, topics=5_000, follows_each=30)

_HERE = Path(__file__).parent


def measure(bench: Bench) -> Iterator[Row]:
    isolated(kernels.prepare)
    yield against_peers(bench)
    yield against_floor(CONGRESS)
    yield against_floor(DENSE_CONGRESS)
    yield on_thousands()


def against_peers(bench: Bench) -> Row:
    work = "Fit, 120 accounts and 3,000 events, against coxph and lifelines"
    target = "1,000× coxph, 200× either, a tenth of the memory, estimates equal to 1e-8"
    folder = bench.scratch / "stacked"
    isolated(_write_stacked, PAPER, folder)
    peers = {}
    if shutil.which("Rscript"):
        peers["coxph"] = run_peer("Rscript", _HERE / "fit_coxph.R", folder)
    if bench.peers_python:
        peers["lifelines"] = run_peer(bench.peers_python, "-P", _HERE / "fit_lifelines.py", folder)
    shutil.rmtree(folder)
    if not peers:
        return Row(work, target, "neither Rscript nor lifelines is installed", None)

    own = isolated(_repeated_fit, PAPER)
    seconds, estimates = own.value
    gaps = {name: np.abs(peer.value - estimates).max() for name, peer in peers.items()}
    speed = min(peer.seconds for peer in peers.values()) / seconds
    memory = min(peer.peak_mb for peer in peers.values()) / own.peak_mb
    details = "; ".join(
        f"{peer.seconds / seconds:,.0f}× {name} ({peer.seconds:.0f} s, {peer.peak_mb:,.0f} MB), "
        f"estimates within {gaps[name]:.0e}"
        for name, peer in peers.items()
    )
    measured = f"{seconds:.3f} s and {own.peak_mb:.0f} MB; {details}"
    is_fast = speed >= 200 and "coxph" in peers and peers["coxph"].seconds >= 1000 * seconds
    # lifelines' default tolerance stops short of eight digits, so coxph's estimates decide.
    return Row(work, target, measured, bool(is_fast and memory >= 10 and min(gaps.values()) < 1e-8))


def against_floor(size: Size) -> Row:
    floor, iteration = isolated(_floor_and_iteration, size).value
    whole = isolated(_whole_fit, size)
    seconds, iterations, converged, _ = whole.value
    return Row(
        f"One Newton iteration, 540 accounts with {size.follows_each} follows each, "
        "1 million actions, 50,000 events, against UᵀU",
        "within 5×, the fit under 2 GB",
        f"{iteration / floor:.1f}× ({iteration:.2f} s against {floor:.2f} s); the fit takes "
        f"{iterations} iterations, {seconds:.0f} s and {whole.peak_mb:,.0f} MB",
        converged and iteration <= 5 * floor and whole.peak_mb < 2000,
    )


def on_thousands() -> Row:
    whole = isolated(_whole_fit, SPARSE)
    seconds, iterations, converged, solver = whole.value
    return Row(
        "Fit, 2,000 accounts with 30 follows each, 2 million actions, 100,000 events",
        "converges under 4 GB",
        f"{'converges' if converged else 'does NOT converge'} in {iterations} iterations of "
        f"{solver}: {seconds:.0f} s with standard errors, {whole.peak_mb:,.0f} MB",
        converged and whole.peak_mb < 4000,
    )


def _write_stacked(size: Size, folder: Path) -> None:
    """One row an event and an account, stored by column. α₁ is left out, which sets it to 0."""
    data = frames.model_data(*community(size), None)
    events, n = Events.of(data), size.accounts
    chunks = list(walk(np.zeros(2 * n), events, data.network))
    x, s = np.vstack([terms.x for terms in chunks]), np.vstack([terms.s for terms in chunks])
    folder.mkdir(parents=True)
    np.repeat(np.arange(len(events), dtype=float), n).tofile(folder / "event")
    np.eye(n)[events.responder].tofile(folder / "responded")
    with (folder / "design").open("wb") as design:
        for i, followers in enumerate(data.network.toarray()[1:], start=1):
            np.outer(x[:, i], followers).tofile(design)
        for only_j in np.eye(n):
            (s * only_j).tofile(design)


def run_peer(*command: str | Path) -> Timing:
    """The time is the fit's alone: building and loading the stacked design are not counted."""
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    seconds, peak_mb, *estimates = map(float, printed.split())
    return Timing(seconds, peak_mb, np.array(estimates))


def _repeated_fit(size: Size) -> tuple[float, np.ndarray]:
    """From frames to estimates and errors. The median leaves out the first call's imports."""
    actions, follows = community(size)
    seconds = median(_seconds(lambda: hazardrank.fit(actions, follows)) for _ in range(7))
    parameters = hazardrank.fit(actions, follows).parameters
    return seconds, np.append(parameters["alpha"].iloc[1:], parameters["beta"])


def _floor_and_iteration(size: Size) -> tuple[float, float]:
    """Both use every core. An iteration is the solve, the line search and the next expansion."""
    u = np.random.default_rng(0).random((size.events, 2 * size.accounts))
    floor = median(_seconds(lambda: u.T @ u) for _ in range(5))
    data, ends = frames.model_data(*community(size), None), []
    with one_blas_thread():
        maximize(
            Likelihood(Events.of(data), data.network, Threads()),
            np.zeros(2 * size.accounts),
            ridge=1.0,
            on_iteration=lambda iteration, value: ends.append(time.perf_counter()),
        )
    return floor, float(np.median(np.diff(ends)))


def _whole_fit(size: Size) -> tuple[float, int, bool, str]:
    actions, follows = community(size)
    started = time.perf_counter()
    fitted = estimate(frames.model_data(actions, follows, None), 1.0, workers=Threads())
    return time.perf_counter() - started, fitted.iterations, fitted.converged, fitted.solver


def _seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started
