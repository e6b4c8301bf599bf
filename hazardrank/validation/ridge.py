"""Choose the paper's ridge by how well each fit predicts the weeks that follow it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from hazardrank.models.community import Community
from hazardrank.models.hazard.estimator import solve
from hazardrank.models.scoring import mean_score, split
from hazardrank.models.targets.estimator import TOLERANCE
from hazardrank.numerics.parallel import Workers
from hazardrank.numerics.progress import Progress, no_progress, part
from hazardrank.validation.responders import LaterEvents

# From strong to weak, so that each fit is a good starting point for the next.
RIDGES = (10_000.0, 3000.0, 1000.0, 300.0, 100.0, 30.0, 10.0, 3.0, 1.0, 0.3, 0.1)
# The ridge that "auto" uses if there are too few data to choose one.
FALLBACK = 1.0
# Roughly the share of a stage's time that the choice takes. It needs two fits per ridge.
SHARE_OF_TIME = 0.7
# Each fold is fitted up to where this share of the events remains, and scored up to the next fold.
_FOLDS = (0.4, 0.2)


@dataclass(frozen=True)
class RidgeChoice:
    ridge: float
    path: pd.DataFrame  # ridge, score, std_error, chosen; empty when the data are too few


def choose_ridge(
    community: Community, workers: Workers, progress: Progress = no_progress
) -> RidgeChoice:
    cuts = {split(community.event_times, later) for later in _FOLDS}
    edges = [*sorted(cut for cut in cuts if cut is not None), community.period.until]
    if len(edges) == 1:
        return RidgeChoice(FALLBACK, pd.DataFrame())
    shares = pairwise(np.linspace(0, 1, len(edges)))
    folds = [
        _fold(community.before(until), since, workers, part(progress, *share))
        for (since, until), share in zip(pairwise(edges), shares, strict=True)
    ]
    times, *by_ridge = np.hstack(folds)
    scores = [mean_score(log_p, times) for log_p in by_ridge]
    # If the scores differ only by rounding, as without follow edges, choose the strongest ridge.
    best = int(np.argmax(np.round([score.value for score in scores], 10)))
    path = {
        "ridge": RIDGES,
        "score": [score.value for score in scores],
        "std_error": [score.minus(scores[best]).std_error for score in scores],
        "chosen": np.arange(len(RIDGES)) == best,
    }
    return RidgeChoice(RIDGES[best], pd.DataFrame(path).sort_values("ridge"))


def _fold(community: Community, since: float, workers: Workers, progress: Progress) -> np.ndarray:
    """The times of the events from `since` on, then their log-probabilities under each ridge."""
    past, later = community.before(since).model, LaterEvents(community, since)
    rows, theta = [later.times], None
    for ridge in RIDGES:
        theta = solve(past, ridge, workers=workers, start=theta, tolerance=TOLERANCE).theta
        rows.append(later.under_paper(theta))
        progress(len(rows) - 1, len(RIDGES))
    return np.array(rows)
