"""How often pull's intervals hold the truth, and how often "first place is clear" is wrong.

`python -m benchmarks.pull` prints the table of made-up communities in docs/pull.md.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.harness import Bench, Row
from hazardrank.base.times import WEEK, WEEKLY
from hazardrank.models.community import Targets
from hazardrank.models.pull.first_place import overturn
from hazardrank.models.pull.table import pull_columns
from hazardrank.models.pull.tally import Tally
from hazardrank.numerics.ranking import ranks
from hazardrank.report import first_place

SEEDS = range(100, 140)
_ACCOUNTS, _WEEKS = 60, 30
# The truth is the mean share over this many further draws from the same community.
_REPEATS = 200


class Kind(NamedTuple):
    """Spreads are standard deviations on the log scale."""

    responses: int = 3000
    appeal: float = 0.8  # the spread between accounts
    liking: float = 0  # the spread between pairs
    drift: float = 0  # the spread of each week's change in appeal
    cascades: bool = False  # responses come in bursts whose sizes are Pareto with index 1.5
    # These two are laid over the community, and are no part of the truth.
    admirer: int = 0  # replies from one account to the least answered one
    viral: int = 0  # responses to one account in a single week


KINDS = {
    "Steady": Kind(),
    "Steady, and pairs have likings of their own": Kind(liking=1),
    "Steady and sparse (300 responses)": Kind(responses=300),
    "Nothing to find: all have equal appeal": Kind(appeal=0),
    "Drifting appeal": Kind(drift=0.2),
    "One admirer, with 420 replies": Kind(admirer=420),
    "One viral day, with 600 responses": Kind(viral=600),
    "Heavy cascades": Kind(cascades=True),
}


class Outcome(NamedTuple):
    shares_covered: float
    ranks_covered: float
    top_ten_width: float  # the places that a top-ten interval spans
    clear: bool
    wrongly_clear: bool
    wrong_first: bool
    wrong_first_by_count: bool


def outcome(kind: Kind, seed: int) -> Outcome:
    random, n = np.random.default_rng(seed), _ACCOUNTS
    appeal = random.normal(0, kind.appeal, n) + random.normal(0, kind.drift, (_WEEKS, n)).cumsum(0)
    # Responders × weeks × accounts.
    odds = np.exp(appeal + random.normal(0, kind.liking, (n, 1, n))) * (1 - np.eye(n))[:, None]
    rates = odds / odds.sum(axis=2, keepdims=True) * random.lognormal(0, 0.8, (n, 1, 1))
    rates *= kind.responses / rates.sum()

    repeats = [_counts(kind, rates, random).sum(axis=1) for _ in range(_REPEATS)]
    weights = np.log2(1 + np.array(repeats)).sum(axis=1)
    truth = (weights / weights.sum(axis=1, keepdims=True)).mean(axis=0)

    counts = _counts(kind, rates, random)
    least, middling = np.argsort(truth)[[0, n // 2]]
    counts[middling, :, least] += random.multinomial(kind.admirer, np.full(_WEEKS, 1 / _WEEKS))
    crowd = (np.arange(n) != middling) / (n - 1)
    counts[:, _WEEKS // 2, middling] += random.multinomial(kind.viral, crowd)
    return _judge(counts, truth, has_leader=kind.appeal > 0)


def _counts(kind: Kind, rates: np.ndarray, random: np.random.Generator) -> np.ndarray:
    if not kind.cascades:
        return random.poisson(rates)
    # Each burst is one account's in one week. Its mean size is 3.
    expected = rates.sum(axis=0)
    bursts = np.repeat(np.arange(expected.size), random.poisson(expected / 3).ravel())
    sizes = np.bincount(bursts, 1 + random.pareto(1.5, len(bursts)), expected.size)
    return random.poisson(rates / expected * sizes.reshape(expected.shape))


def _judge(counts: np.ndarray, truth: np.ndarray, has_leader: bool) -> Outcome:
    cells = np.nonzero(counts)
    responder, week, target = np.repeat(cells, counts[cells], axis=1)
    tally = Tally(Targets(WEEKLY.start(week), responder, target), _ACCOUNTS, WEEKLY)
    table = pd.DataFrame(pull_columns(tally, _WEEKS * WEEK))
    table = table.assign(account=table.index, active=True, followers=np.nan)
    ranked = table.sort_values("pull_rank")
    clear = first_place.by_pull(ranked, overturn(tally) is not None).state == "clear"
    wrong = not has_leader or ranked.index[0] != truth.argmax()
    return Outcome(
        pd.Series(truth).between(table["pull_share_low"], table["pull_share_high"]).mean(),
        pd.Series(ranks(truth)).between(table["pull_rank_low"], table["pull_rank_high"]).mean(),
        (ranked["pull_rank_high"] - ranked["pull_rank_low"] + 1).head(10).mean(),
        clear,
        clear and wrong,
        wrong,
        not has_leader or tally.received.argmax() != truth.argmax(),
    )


def _means(kind: Kind) -> Outcome:
    return Outcome(*np.mean([outcome(kind, seed) for seed in SEEDS], axis=0))


def measure(bench: Bench) -> Iterator[Row]:
    for name, kind in KINDS.items():
        mean = _means(kind)
        yield Row(
            f"Pull: {name}",
            "“clear” is wrong 1 time in 20 at most",
            f"{mean.wrongly_clear * len(SEEDS):.0f} of {len(SEEDS)}; ranks covered "
            f"{mean.ranks_covered:.0%}",
            bool(mean.wrongly_clear <= 1 / 20),
        )


def main() -> None:
    print(
        "| Community | Shares covered | Ranks covered | Places that a top-ten interval spans "
        "| Called clear | Wrongly so | Wrong first by pull | By a plain count |"
    )
    print("|---" * 8 + "|")
    for name, kind in KINDS.items():
        shares, places, width, *rates = _means(kind)
        counts = " | ".join(f"{rate * len(SEEDS):.0f}" for rate in rates)
        print(f"| {name} | {shares:.0%} | {places:.0%} | {width:.0f} | {counts} |", flush=True)


if __name__ == "__main__":
    main()
