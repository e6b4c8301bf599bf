"""Predict who responds next: by the paper's model, by each account's own activity, and by both."""

from dataclasses import dataclass

import numpy as np

from hazardrank.base.times import HOUR, MONTH
from hazardrank.models.community import Community, select
from hazardrank.models.hazard.estimator import solve
from hazardrank.models.hazard.events import Events
from hazardrank.models.hazard.terms import Extra, walk
from hazardrank.models.targets.data import Choices, Term
from hazardrank.models.targets.design import Design, every_account, values_of
from hazardrank.models.targets.estimator import TERM_RIDGE, TOLERANCE
from hazardrank.models.targets.history import Cells, History
from hazardrank.models.targets.likelihood import Likelihood
from hazardrank.models.targets.terms import logged
from hazardrank.numerics.newton import Solution, maximize
from hazardrank.numerics.parallel import Workers
from hazardrank.numerics.progress import Progress, no_progress, part


class OwnActivity:
    """A model in which a topic's next responder depends only on each account's recent activity."""

    def __init__(self, community: Community) -> None:
        posts, actions, n = community.posts, community.model.actions, community.size
        responses, topics = select(posts, posts.is_response), actions.topic.max(initial=0) + 1
        self._accounts, self._actions = n, actions
        counts = {
            "posts_hour": History.by_account(posts.time, posts.account, n, HOUR),
            "responses_month": History.by_account(responses.time, responses.account, n, MONTH),
            "actions_in_topic": History(actions.time, actions.topic, actions.account, (topics, n)),
        }
        self.terms = [Term(name, logged(history.read)) for name, history in counts.items()]

    def as_extra(self, rows: np.ndarray) -> np.ndarray:
        """Events × accounts × terms for the actions at `rows`, for the paper's likelihood."""
        actions = select(self._actions, rows)
        cells = Cells(actions.time, actions.topic, every_account(self._accounts))
        return np.moveaxis(values_of(self.terms, cells), 0, -1)

    def fit(self, events: Events, workers: Workers) -> Solution:
        start = np.zeros(len(self.terms))
        return maximize(self.likelihood(events, workers), start, TERM_RIDGE, tolerance=TOLERANCE)

    def likelihood(self, events: Events, workers: Workers) -> Likelihood:
        actions = select(self._actions, events.row)
        moments, first = np.unique(actions.time, return_index=True)

        def not_at_risk(cells: Cells) -> np.ndarray:
            return ~events.risk_sets[events.risk_set[first[np.searchsorted(moments, cells.time)]]]

        choices, n = Choices(actions.time, actions.topic, actions.account), self._accounts
        design = Design(self.terms, choices, n, workers, ruled_out=not_at_risk, plain_counts=True)
        return Likelihood(design, np.arange(len(events)))


@dataclass(frozen=True)
class ResponderFits:
    """`activity` and `adjusted` compare each event with every account, so large fits are slow."""

    paper: Solution
    activity: Solution
    adjusted: Solution


def fit_paper(
    community: Community, ridge: float, workers: Workers, progress: Progress = no_progress
) -> Solution:
    return solve(community.model, ridge, workers=workers, tolerance=TOLERANCE, progress=progress)


def fit_responders(
    community: Community, ridge: float, workers: Workers, progress: Progress = no_progress
) -> ResponderFits:
    data, own = community.model, OwnActivity(community)
    activity = own.fit(Events.of(data), workers)
    start = np.append(np.zeros(2 * community.size), activity.theta)
    # The activity terms have the same penalty in both models, so the two differ only by α and β.
    ridges = np.repeat([ridge, TERM_RIDGE], [2 * community.size, len(own.terms)])
    paper = fit_paper(community, ridge, workers, progress=part(progress, 0, 0.5))
    adjusted = solve(
        data,
        ridges,
        workers=workers,
        start=start,
        extra=own.as_extra,
        tolerance=TOLERANCE,
        progress=part(progress, 0.5, 1),
    )
    return ResponderFits(paper, activity, adjusted)


class LaterEvents:
    """The events from some moment on, and the log-probability of their responders under a model."""

    def __init__(self, community: Community, since: float) -> None:
        data = self._data = community.model
        self._community = community
        self._events = Events.of(data.scoring(data.actions.time >= since))
        self.times = data.actions.time[self._events.row]

    def under_paper(self, theta: np.ndarray, extra: Extra | None = None) -> np.ndarray:
        chunks = walk(theta, self._events, self._data.network, extra)
        return np.concatenate([terms.log_p for terms in chunks])

    def under_each(self, fits: ResponderFits, workers: Workers) -> dict[str, np.ndarray]:
        events, own = self._events, OwnActivity(self._community)
        return {
            "uniform": events.uniform_log_p,
            "paper": self.under_paper(fits.paper.theta),
            "activity": own.likelihood(events, workers).log_probabilities(fits.activity.theta),
            "adjusted": self.under_paper(fits.adjusted.theta, own.as_extra),
        }
