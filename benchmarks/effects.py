"""How often the intervals of effects miss the truth, in made-up communities.

`python -m benchmarks.effects` prints the tables of docs/targets.md.
"""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import hazardrank
from benchmarks.harness import Bench, Row
from hazardrank.base.times import DAY, WEEK

SEEDS = range(100, 200)
USUAL = ("inertia", "reciprocity", "same(party)")
WINDOWED = ("inertia(window=1d)", "reciprocity(window=1d)", "same(party)")
FADING = ("inertia(half_life=7d)", "reciprocity(half_life=7d)", "same(party)")
_ACCOUNTS, _WEEKS = 60, 30


class Kind(NamedTuple):
    """Spreads are standard deviations on the log scale."""

    terms: tuple[str, ...] = USUAL
    odds: tuple[float, ...] = (1, 1, 1)  # the true ones, by term
    messages: int = 3000
    appeal: float = 0  # the spread between accounts
    activity: float = 0
    turnover: float = 0  # the share that enters late, and the share that leaves early
    party_appeal: float = 1  # of a party that holds two thirds of the accounts
    drift: float = 0  # the spread of each week's change in appeal and in activity
    further_receivers: float = 0  # the mean number in a message
    admirer: int = 0  # further replies from one account to one of its own party


UNEVEN = Kind(appeal=1, activity=1, turnover=0.3, party_appeal=2, drift=0.2, further_receivers=0.3)
KINDS = {
    "Unequal appeal": Kind(appeal=1),
    "Unequal activity": Kind(activity=1),
    "Turnover": Kind(turnover=0.3),
    "A larger, better-liked party": Kind(party_appeal=2),
    "Drift": Kind(drift=0.2),
    "All these, and several receivers": UNEVEN,
    "The same, sparse (400 messages)": UNEVEN._replace(messages=400),
    "The same, with one admirer": UNEVEN._replace(admirer=420),
    "The same, with true effects": UNEVEN._replace(odds=(2, 1.5, 2)),
    "Transitivity, no effect": UNEVEN._replace(terms=(*USUAL[:2], "transitivity")),
    "Transitivity, true": UNEVEN._replace(terms=(*USUAL[:2], "transitivity"), odds=(2, 1.5, 1.2)),
    "Windows of a day, no effect": UNEVEN._replace(terms=WINDOWED),
    "Windows of a day, true": UNEVEN._replace(terms=WINDOWED, odds=(2, 1.5, 2)),
    "Half-lives of a week, no effect": UNEVEN._replace(terms=FADING),
    "Half-lives of a week, true": UNEVEN._replace(terms=FADING, odds=(2, 1.5, 2)),
}


def simulate(kind: Kind, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The events and the accounts. Each receiver is drawn given all earlier messages."""
    random, n = np.random.default_rng(seed), _ACCOUNTS
    party = np.arange(n) < 2 * n // 3
    appeal, activity = (
        random.normal(0, spread, n) + random.normal(0, kind.drift, (_WEEKS, n)).cumsum(axis=0)
        for spread in (kind.appeal, kind.activity)
    )
    appeal += np.log(kind.party_appeal) * party
    enters, leaves = (random.random((2, n)) < kind.turnover) * random.integers(
        _WEEKS // 2, size=(2, n)
    )
    weeks = np.arange(_WEEKS)[:, None]
    absent = np.where((weeks < enters) | (weeks >= _WEEKS - leaves), -np.inf, 0)

    times = np.sort(random.uniform(0, _WEEKS * WEEK, kind.messages))
    week = (times // WEEK).astype(int)
    senders = np.argmax((activity + absent)[week] + random.gumbel(size=(len(week), n)), axis=1)
    past, rows = _Past(party), []
    for time, j, utility in zip(times, senders, (appeal + absent)[week], strict=True):
        for term, odds in zip(kind.terms, kind.odds, strict=True):
            utility += np.log(odds) * past.term(term, j, time) if odds != 1 else 0
        utility[j] = -np.inf
        # Drawn with replacement, so that each receiver follows the model exactly.
        noise = random.gumbel(size=(1 + random.poisson(kind.further_receivers), n))
        for i in np.argmax(utility + noise, axis=1):
            rows.append((j, i, time))
            past.add(j, i, time)
    rows += [(0, 1, time) for time in random.uniform(0, _WEEKS * WEEK, kind.admirer)]
    events = pd.DataFrame(rows, columns=["sender", "receiver", "time"])
    return events.assign(time=events["time"] + 4 * DAY), pd.DataFrame({"party": party})


class _Past:
    """The terms' values, kept apart from the product's own code."""

    def __init__(self, party: np.ndarray) -> None:
        self._party, self._last = party, np.full((len(party),) * 2, -np.inf)
        self._faded = np.zeros_like(self._last)

    def add(self, j: int, i: int, time: float) -> None:
        self._faded[j, i] = 1 + self._faded[j, i] * 2 ** ((self._last[j, i] - time) / WEEK)
        self._last[j, i] = time

    def term(self, term: str, j: int, time: float) -> np.ndarray:
        if term == "same(party)":
            return self._party == self._party[j]
        if term == "transitivity":
            tied = np.isfinite(self._last)
            return tied[tied[j]].sum(axis=0)
        line: Any = np.s_[j] if term.startswith("inertia") else np.s_[:, j]
        age = time - self._last[line]
        if "half_life" in term:
            return np.log1p(self._faded[line] * 2 ** (-age / WEEK))
        return age <= DAY if "window" in term else np.isfinite(age)


def fits(kind: Kind, methods: Sequence[Any], seeds: range = SEEDS) -> pd.DataFrame:
    """The coefficients under each method and seed, with the truth."""
    found = []
    for seed in seeds:
        events, accounts = simulate(kind, seed)
        for method in methods:
            with warnings.catch_warnings(action="ignore"):
                fit = hazardrank.fit_targets(events, kind.terms, accounts, method=method)
            found.append(fit.coefficients.assign(method=method, truth=np.log(kind.odds)))
    return pd.concat(found)


def outcomes(rows: pd.DataFrame) -> pd.DataFrame:
    """By method and term: the median odds, and the share of the report's intervals that miss."""
    error = rows[["std_error", "std_error_clustered"]].max(axis=1)
    missed = (rows["estimate"] - rows["truth"]).abs() > 1.96 * error
    groups = rows.assign(missed=missed).groupby(["method", "term"], sort=False)
    return pd.DataFrame(
        {"odds": np.exp(groups["estimate"].median()), "missed": groups["missed"].mean()}
    )


def measure(bench: Bench) -> Iterator[Row]:
    for name, kind in KINDS.items():
        missed = outcomes(fits(kind, ["swap"]))["missed"]
        measured = ", ".join(f"{share:.0%}" for share in missed)
        target = "intervals miss 1 time in 10 at most"
        yield Row(f"Swaps: {name}", target, measured, bool(missed.max() <= 0.1))


def main() -> None:
    print("| Community | True odds | Swaps: odds | Missed, % | Choices: odds | Missed, % |")
    print("|---" * 6 + "|")
    for name, kind in KINDS.items():
        cells = [name, ", ".join(f"{odds:g}" for odds in kind.odds)]
        for _, found in outcomes(fits(kind, ["swap", "choice"])).groupby("method", sort=False):
            cells.append(", ".join(f"{odds:.2f}" for odds in found["odds"]))
            cells.append(", ".join(f"{100 * share:.0f}" for share in found["missed"]))
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
