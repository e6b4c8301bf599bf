"""Choose the lead measure. Ξ leads if what it adds to follower count is real and stable.

The thresholds were chosen on made-up communities in which the truth is known.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.base.words import number

# A figure differs clearly from zero if it is more than this many standard errors away.
CLEAR = 2
# Odd and even weeks must agree this well. That is a Spearman-Brown reliability of 0.75.
STABLE = 0.6
# The real topics must explain this share of the model's gain over a random guess. The accounts' own
# habits give a gain with any topics, and interests that friends share add a little more.
TOPICS_SHARE = 0.15


class Check(NamedTuple):
    """A row of validation.csv. Its figures are NaN if it was not scored."""

    score: float = np.nan
    std_error: float = np.nan
    gain: float = np.nan
    gain_std_error: float = np.nan

    @classmethod
    def of(cls, validation: pd.DataFrame, task: str, model: str) -> "Check":
        rows = validation[(validation["task"] == task) & (validation["model"] == model)]
        return cls(*rows[list(cls._fields)].to_numpy(float, na_value=np.nan).ravel())

    @property
    def scored(self) -> bool:
        return not np.isnan(self.score)

    @property
    def wins(self) -> bool:
        return bool(self.gain > CLEAR * self.gain_std_error)

    @property
    def loses(self) -> bool:
        return bool(self.gain < -CLEAR * self.gain_std_error)

    @property
    def is_positive(self) -> bool:
        return bool(self.score > CLEAR * self.std_error)

    @property
    def is_stable(self) -> bool:
        return self.is_positive and self.score >= STABLE

    def stated_gain(self, digits: int) -> str:
        return f"{number(self.gain, digits)} ± {number(self.gain_std_error, digits)}"


class Judgement(NamedTuple):
    passed: bool | None  # None where it could not be tested
    evidence: str  # a clause, to follow a colon


def topics_matter(validation: pd.DataFrame) -> Judgement:
    """The placebo: whether the real topics predict who responds better than shuffled ones."""
    real, shuffled = (Check.of(validation, "placebo", m) for m in ("paper", "shuffled_topics"))
    if not shuffled.scored:
        return Judgement(None, "")
    added = shuffled._replace(gain=-shuffled.gain)
    if not added.wins:
        passed, how = False, "are not clearly better than"
    elif real.gain <= 0:
        passed, how = False, "are worse than a guess, though better than"
    elif added.gain < TOPICS_SHARE * real.gain:
        passed, how = False, "are barely better than"
    else:
        passed, how = True, "are better than"
    figure = f"a gain in log-likelihood of {added.stated_gain(3)}"
    evidence = f"the real topics {how} shuffled ones at predicting who responds ({figure})"
    return Judgement(passed, evidence)


def xi_adds(validation: pd.DataFrame) -> Judgement:
    """Whether what Ξ adds to follower count is real and stable."""
    halves, real = Check.of(validation, "split_half", "xi_excess"), topics_matter(validation)
    figure = f"rank correlation {number(halves.score, 2)} ± {number(halves.std_error, 2)}"
    repeats = "repeats" if halves.is_stable else "does not repeat well"
    stable = Judgement(halves.is_stable, f"it {repeats} between odd and even weeks ({figure})")
    if halves.scored and real.passed is not None:
        return _both(stable, real)
    # The single cut replaces a check that could not be made, but never a check that failed.
    if halves.scored and not stable.passed:
        return stable
    return real if real.passed is False else _by_the_single_cut(validation)


def choose_lead(validation: pd.DataFrame, held: Collection[str]) -> tuple[str, str]:
    """Return the measure and the reason. `held` are the measures that have at least one value."""
    if "followers" not in held:
        return "pull", "Ξ needs to know who follows whom, and this study does not."
    if "xi" not in held:
        return "pull", "No account has a Ξ."
    if "pull" not in held:
        return "xi", "Too few responses name an account for pull, which leaves only Ξ."
    passed, evidence = xi_adds(validation)
    if passed:
        return "xi", f"Ξ leads because what it adds to follower count holds up: {evidence}."
    return "pull", f"Pull leads because what Ξ adds to follower count is unproven: {evidence}."


def _by_the_single_cut(validation: pd.DataFrame) -> Judgement:
    network = Check.of(validation, "who_responds", "adjusted")
    ranking = Check.of(validation, "next_period_rank", "xi")
    if np.isnan([network.gain_std_error, ranking.gain_std_error]).any():
        return Judgement(None, "the data do not allow a test of it")
    helps = "helps" if network.wins else "does not clearly help"
    better = "better" if ranking.wins else "not clearly better"
    return _both(
        Judgement(
            network.wins,
            f"in held-out weeks the follow network {helps} to predict who responds (a gain in "
            f"log-likelihood of {network.stated_gain(3)})",
        ),
        Judgement(
            ranking.wins,
            f"Ξ is {better} than that count at predicting who is answered (a gain in rank "
            f"correlation of {ranking.stated_gain(2)})",
        ),
    )


def _both(first: Judgement, second: Judgement) -> Judgement:
    joint = "and" if first.passed == second.passed else "but"
    return Judgement(first.passed and second.passed, f"{first.evidence}, {joint} {second.evidence}")
