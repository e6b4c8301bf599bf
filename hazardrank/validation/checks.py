"""The list of checks, where time is cut for them, and the table of their scores."""

from typing import NamedTuple

import pandas as pd

from hazardrank.base.times import WEEKLY, datetimes
from hazardrank.measures import MEASURES
from hazardrank.models import scoring
from hazardrank.models.community import Community
from hazardrank.models.scoring import Scored, Scores

HELD_OUT = 0.2

# Maps each task to its models, and each model to the model that it is compared with.
Tasks = dict[str, dict[str, str | None]]
_RANKINGS = {name: measure.versus for name, measure in MEASURES.items()}
_PULL_AND_COUNT = {"pull": "responses_received", "responses_received": None}
AT_THE_CUT: Tasks = {
    "who_responds": {
        "uniform": None,
        "paper": "uniform",
        "activity": "uniform",
        "adjusted": "activity",
    },
    "who_is_answered": {"uniform": None, "target": "uniform"},
    "next_period_rank": _RANKINGS,
}
QUICK: Tasks = AT_THE_CUT | {"responder_half": _PULL_AND_COUNT}
TASKS: Tasks = QUICK | {
    "rolling_rank": _RANKINGS | {"ceiling": None},
    "split_half": dict.fromkeys(["alpha", "beta", "xi_excess"]) | _PULL_AND_COUNT,
    "placebo": {"uniform": None, "paper": "uniform", "shuffled_topics": "paper"},
}


class Cutoffs(NamedTuple):
    """Where the held-out time starts, or None if there are too few data."""

    paper: float | None  # always a Monday
    responses: float | None  # the start of a step; in a weekly study, the same Monday


def cutoffs(community: Community) -> Cutoffs:
    paper = scoring.split(community.event_times, HELD_OUT) if community.has_network else None
    if paper is not None and community.step == WEEKLY:
        return Cutoffs(paper, paper)
    return Cutoffs(paper, scoring.split(community.targets.time, HELD_OUT, community.step))


def table(parts: list[Scores], tasks: Tasks = TASKS) -> pd.DataFrame:
    """One row per task and model. Its figures are empty if none of the parts has a score."""
    rows = []
    for task, models in tasks.items():
        found = {model: own for part in parts for model, own in part.get(task, {}).items()}
        for model, versus in models.items():
            own, other = found.get(model, Scored()), found.get(versus or "", Scored())
            # Scores that use different steps cover different periods, and cannot be paired.
            gain = own.score.minus(other.score if other.step == own.step else scoring.UNSCORED)
            rows.append(
                {
                    "task": task,
                    "model": model,
                    "score": own.score.value,
                    "std_error": own.score.std_error,
                    "versus": versus,
                    "gain": gain.value,
                    "gain_std_error": gain.std_error,
                    "n": own.n,
                    "periods": own.periods,
                    "period_weeks": own.period_steps if own.step == WEEKLY else None,
                    "step": own.step.name if own.step else None,
                    "period_steps": own.period_steps,
                    "held_out_since": own.since,
                }
            )
    scores = pd.DataFrame(rows)
    since = pd.Series(datetimes(scores["held_out_since"].to_numpy()))
    return scores.assign(held_out_since=since, held_out_from=since.dt.floor("D"))
