"""The table of measures of influence. To add a measure, add a row.

The results, the regressions, validation, the terminal and the report all read this table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.base.times import HALF_YEAR, Period
from hazardrank.measures.fading import faded_responses
from hazardrank.models.community import Community


class Evidence(NamedTuple):
    """The data that a measure may use. In validation, the community has only the earlier posts."""

    community: Community
    period: Period
    # One value per account, from the stages that compute them. NaN where there is no value.
    xi: np.ndarray
    pull: np.ndarray


@dataclass(frozen=True)
class Measure:
    """One number per account. A higher number means more influence.

    Attributes:
        name: its column in influence.csv, and its model in regressions.csv and validation.csv.
        label: its name in headings. `in_prose` is its name in a sentence.
        compute: its value for each account.
        versus: the simpler measure that it has to beat in validation.
        digits: the decimals that tables show.
        needs_follows: whether it means nothing without a follow network.
        baseline: whether it is used only in validation, for comparison with other measures.
        regressed: whether it enters the regressions on an outside score.
        logged: whether regressions take its logarithm.
        beside: other measures that it is paired with in a regression. It is always paired with Ξ.
        rank: the name of its rank column. A measure with a rank gets its own ranking in the
            report: see `report.presentation`.
        meaning: for a measure with a rank, a phrase that explains it after its name and a comma.
        ranked_if: a column of booleans that says which accounts are ranked. By default, all
            accounts whose value is not zero are ranked.
    """

    name: str
    label: str
    in_prose: str
    compute: Callable[[Evidence], np.ndarray]
    versus: str | None = "followers"
    digits: int = 2
    needs_follows: bool = False
    baseline: bool = False
    regressed: bool = True
    logged: bool = False
    beside: tuple[str, ...] = ()
    rank: str | None = None
    meaning: str = "where a higher value means more influence"
    ranked_if: str | None = None

    @property
    def term(self) -> str:
        """Its name as a term of a regression."""
        return f"log_{self.name}" if self.logged else self.name

    def ranked(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Those rows of influence.csv that this measure ranks, from the highest to the lowest."""
        is_ranked = rows[self.name].notna()
        is_ranked &= rows[self.ranked_if or self.name].fillna(0).astype(bool)
        # The rows are wide, so only their keys are sorted.
        keys = rows[[self.rank or self.name, "account"]].reset_index(drop=True)[is_ranked.array]
        return rows.take(keys.sort_values([*keys], ascending=[bool(self.rank), True]).index)


def _recent_responses(known: Evidence) -> np.ndarray:
    return known.community.received(Period(known.period.until - HALF_YEAR, known.period.until))


_TABLE = (
    Measure(
        "pagerank",
        "PageRank",
        "PageRank",
        lambda known: known.community.pagerank,
        digits=4,
        needs_follows=True,
    ),
    Measure(
        "followers",
        "Followers",
        "follower count",
        lambda known: known.community.followers,
        versus=None,
        digits=0,
        needs_follows=True,
        logged=True,
    ),
    Measure(
        "xi",
        "Ξ",
        "Ξ",
        lambda known: known.xi,
        needs_follows=True,
        rank="rank_pooled",
        # The Ξ of an account with no post is only the log of its follower count.
        ranked_if="active",
        meaning="which measures how much an account’s posts make its followers respond",
    ),
    Measure(
        "recent_responses",
        "Recent responses",
        "a plain count of recent responses",
        _recent_responses,
        baseline=True,
    ),
    Measure(
        "responses_received",
        "Times answered",
        "a plain count of responses",
        lambda known: known.community.received(known.period),
        versus=None,
        baseline=True,
    ),
    Measure(
        "pull",
        "Pull",
        "pull",
        lambda known: known.pull,
        versus="responses_received",
        logged=True,
        beside=("followers",),
        rank="pull_rank",
        meaning="which counts the accounts that respond and gives repeated responses less weight",
    ),
    Measure(
        "faded_responses",
        "Fading count",
        "the fading count",
        lambda known: faded_responses(known.community, known.period),
        versus="pull",
        digits=1,
        regressed=False,
    ),
)
MEASURES = {measure.name: measure for measure in _TABLE}


def meaningful(has_network: bool = True) -> list[Measure]:
    return [measure for measure in MEASURES.values() if has_network or not measure.needs_follows]


def reported(has_network: bool = True) -> list[Measure]:
    """The measures in each window's results: first those with a rank, then the others."""
    held = [measure for measure in meaningful(has_network) if not measure.baseline]
    return sorted(held, key=lambda measure: measure.rank is None)


def leading(has_network: bool = True) -> list[Measure]:
    return [measure for measure in reported(has_network) if measure.rank]
