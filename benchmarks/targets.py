"""The target model: against R, sampled against exact, and in whole studies of message logs."""

import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import hazardrank
from benchmarks.fit import run_peer
from benchmarks.harness import Bench, Row, isolated
from benchmarks.message_logs import MessageLog, message_log
from hazardrank.models.targets import frames, sampling
from hazardrank.models.targets.design import every_account, values_of
from hazardrank.models.targets.history import Cells

TERMS = ["inertia", "reciprocity", "transitivity", "popularity", "activity", "same(party)"]


def measure(bench: Bench) -> Iterator[Row]:
    yield against_coxph(bench.scratch / "stacked")
    yield isolated(sampled_against_exact).value


def against_coxph(folder: Path) -> Row:
    work = "`fit_targets`, six terms, 150 accounts and 20,000 events, against coxph"
    target = "100× faster, estimates equal to 1e-8"
    if not shutil.which("Rscript"):
        return Row(work, target, "Rscript is not installed", None)
    log = message_log(accounts=150, events=20_000)
    isolated(_write_stacked, log, folder)
    peer = run_peer("Rscript", Path(__file__).with_name("fit_coxph.R"), folder)
    shutil.rmtree(folder)
    own = isolated(_repeated_fit, log)
    seconds, estimates = own.value
    gap = np.abs(peer.value - estimates).max()
    measured = (
        f"{peer.seconds / seconds:.0f}× ({seconds:.2f} s against {peer.seconds:.1f} s), "
        f"{own.peak_mb:,.0f} MB against {peer.peak_mb:,.0f} MB, estimates within {gap:.0e}"
    )
    return Row(work, target, measured, bool(peer.seconds >= 100 * seconds and gap < 1e-8))


def sampled_against_exact() -> Row:
    log = message_log(accounts=1_000, events=20_000, plain_posts=20_000)
    ways: list[Any] = ["all", sampling.CONTROLS]
    exact, sampled = (
        hazardrank.fit_targets(log.events, TERMS, log.accounts, controls=controls).coefficients
        for controls in ways
    )
    apart = ((sampled["estimate"] - exact["estimate"]).abs() / sampled["std_error"]).max()
    wider = (sampled["std_error"] / exact["std_error"]).max() - 1
    return Row(
        "Sampled against exact, 1,000 accounts and 20,000 events",
        "estimates within their errors",
        f"six terms within {apart:.1f} standard errors, which are up to {wider:.0%} wider",
        bool(apart < 1),
    )


def _write_stacked(log: MessageLog, folder: Path) -> None:
    """One row an event and another account, stored by column."""
    observed = frames.encode(log.events, log.accounts, None)
    (moment, sender, receiver), accounts = observed.choices, every_account(observed.size)
    other = accounts != sender[:, None]
    values = values_of(frames.terms_of(TERMS, observed), Cells(moment, sender, accounts), float)
    folder.mkdir(parents=True)
    np.nonzero(other)[0].astype(float).tofile(folder / "event")
    (accounts == receiver[:, None])[other].astype(float).tofile(folder / "responded")
    values[:, other].tofile(folder / "design")


def _repeated_fit(log: MessageLog) -> tuple[float, np.ndarray]:
    """From frames to estimates and errors. The median leaves out the first call's imports."""
    seconds = []
    for _ in range(7):
        started = time.perf_counter()
        fit = hazardrank.fit_targets(log.events, TERMS, log.accounts)
        seconds.append(time.perf_counter() - started)
    return median(seconds), fit.coefficients["estimate"].to_numpy()
