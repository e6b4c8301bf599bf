"""How often the report's verdicts are wrong, in made-up communities where the truth is known.

`python -m benchmarks.verdicts` prints the table of docs/validation.md.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.harness import Bench, Row
from benchmarks.known_truth import WORLDS, World, draw
from hazardrank.base.times import WEEK
from hazardrank.measures import MEASURES
from hazardrank.models.community import Community
from hazardrank.models.hazard.estimator import estimate
from hazardrank.models.pull.first_place import overturn
from hazardrank.models.pull.table import pull_columns
from hazardrank.models.pull.tally import Tally
from hazardrank.numerics.blas import one_blas_thread
from hazardrank.numerics.parallel import Threads
from hazardrank.report import first_place
from hazardrank.study.settings.model import ModelSettings
from hazardrank.validation import checks, paper_checks, refits
from hazardrank.validation.lead import choose_lead, xi_adds

# None of these was seen when the rule's thresholds were fixed.
SEEDS = range(100, 140)


class Said(NamedTuple):
    """What a report says of one community."""

    xi_adds: bool
    clear: bool
    wrongly_clear: bool


def said(world: World, seed: int, **size: int) -> dict[str, Said]:
    """Under each value of the setting `checks`."""
    community, true_xi, expected = draw(world, seed, **size)
    workers, settings = Threads(1), ModelSettings()
    cutoff = checks.cutoffs(community).paper
    assert cutoff is not None
    tally = Tally(community.targets, community.size, community.step)
    with one_blas_thread():
        trained = paper_checks.train(community, cutoff, settings, workers)
        quick = [paper_checks.score(community, trained, workers)]
        full = [*quick, refits.score(community, settings, trained.ridge, workers)]
        table, is_fragile = _rankings(community, tally, trained.ridge), overturn(tally) is not None
    # Where nobody has any appeal or influence, every clear lead is wrong.
    first = {"xi": np.nanargmax(true_xi), "pull": np.argmax(expected)} if world.influence else {}
    found = {}
    for setting, results in (("full", full), ("quick", quick)):
        scores = checks.table(results)
        lead, adds = choose_lead(scores, MEASURES)[0], bool(xi_adds(scores).passed)
        ranked = table.dropna(subset=lead).sort_values(lead, ascending=False)
        place = (
            first_place.by_xi(ranked, adds)
            if lead == "xi"
            else first_place.by_pull(ranked, is_fragile)
        )
        clear = place.state == "clear"
        found[setting] = Said(adds, clear, clear and ranked.index[0] != first.get(lead))
    return found


def _rankings(community: Community, tally: Tally, ridge: float) -> pd.DataFrame:
    """The whole period's rows of influence.csv."""
    activity, no_seeds = community.model.mean_activity(), np.empty((0, community.size))
    xi = estimate(community.model, ridge).influence().pooled_table(activity, no_seeds)
    return xi.assign(
        **pull_columns(tally, WEEK),
        account=community.model.accounts,
        followers=community.followers,
        active=activity > 0,
    )


def _counts(world: World) -> dict[str, Said]:
    runs = [said(world, seed) for seed in SEEDS]
    return {setting: Said(*np.sum([run[setting] for run in runs], axis=0)) for setting in runs[0]}


def measure(bench: Bench) -> Iterator[Row]:
    for name, world in WORLDS.items():
        counts = _counts(world)["full"]
        adds = 0 if world.influence else counts.xi_adds
        yield Row(
            f"Wrong verdicts where {name}",
            "1 in 20 at most",
            f"of {len(SEEDS)}: “clear” {counts.wrongly_clear}, “adds to follower count” {adds}",
            bool(max(counts.wrongly_clear, adds) <= len(SEEDS) / 20),
        )


def main() -> None:
    print("| Truth | `checks` | Ξ adds, and leads | First place is clear | Wrongly so |")
    print("|---" * 5 + "|")
    for name, world in WORLDS.items():
        for setting, counts in _counts(world).items():
            print(f"| {name} | {setting} |", " | ".join(map(str, counts)), "|", flush=True)


if __name__ == "__main__":
    main()
