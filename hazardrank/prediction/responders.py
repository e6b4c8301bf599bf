"""Who responds next? The paper's answer, one from accounts' own activity, and the two together."""

from dataclasses import dataclass

import numpy as np

from hazardrank.compute.parallel import Workers
from hazardrank.model.estimator import solve
from hazardrank.model.events import Events
from hazardrank.model.newton import Solution, maximize
from hazardrank.model.terms import Extra, walk
from hazardrank.prediction.choice import TERM_RIDGE, TOLERANCE, Block, Choices, Memo
from hazardrank.prediction.community import HOUR, MONTH, Community, select
from hazardrank.prediction.tally import Tally, log_count

TERMS = ("posts_hour", "responses_month", "actions_in_topic")


class OwnActivity:
    """What each account had lately done itself, at the time of an event."""

    def __init__(self, community: Community) -> None:
        posts, actions, n = community.posts, community.model.actions, community.size
        responses = select(posts, posts.is_response)
        self._accounts, self._time = n, actions.time
        self._recent = [
            (Tally(posts.time, posts.account, n, [HOUR]), HOUR),
            (Tally(responses.time, responses.account, n, [MONTH]), MONTH),
        ]
        # On a clock that runs through one topic after another, a topic is a stretch of time.
        moments, moment = np.unique(actions.time, return_inverse=True)
        self._topic_opens = actions.topic * len(moments)
        self._clock = self._topic_opens + moment
        order = np.argsort(self._clock, kind="stable")
        self._actions = Tally(self._clock[order], actions.account[order], n)

    def covariates(self, rows: np.ndarray) -> np.ndarray:
        """Terms × events × accounts, for the actions at `rows`, by topic and then time."""
        x = np.empty((len(TERMS), len(rows), self._accounts), np.float32)
        order = np.argsort(self._time[rows])
        times = self._time[rows[order]]
        for term, (tally, half_life) in enumerate(self._recent):
            faded = tally.faded(times[:, None], tally.all_marks(times), half_life)
            x[term, order] = log_count(faded)
        marks = self._actions.all_marks
        x[-1] = log_count(marks(self._clock[rows]) - marks(self._topic_opens[rows]))
        return x

    def as_extra(self, rows: np.ndarray) -> np.ndarray:
        """The same, in the form that the paper's likelihood takes."""
        return np.moveaxis(self.covariates(rows), 0, -1).astype(float, order="C")

    def choices(self, events: Events, workers: Workers) -> Choices:
        def block(some: np.ndarray) -> Block:
            at_risk = events.risk_sets[events.risk_set[some]]
            return Block(self.covariates(events.row[some]), ~at_risk, events.responder[some])

        return Choices(block, np.arange(len(events)), self._accounts, workers)


@dataclass(frozen=True)
class ResponderFits:
    paper: Solution
    activity: Solution
    adjusted: Solution


def fit_responders(community: Community, ridge: float, workers: Workers) -> ResponderFits:
    data, own = community.model, OwnActivity(community)
    choices = own.choices(Events.of(data), workers)
    activity = maximize(choices, np.zeros(len(TERMS)), TERM_RIDGE, tolerance=TOLERANCE)
    start = np.append(np.zeros(2 * community.size), activity.theta)
    extra = Memo(own.as_extra, community.size)
    return ResponderFits(
        solve(data, ridge, workers=workers, tolerance=TOLERANCE),
        activity,
        solve(data, ridge, workers=workers, start=start, extra=extra, tolerance=TOLERANCE),
    )


class LaterEvents:
    """The events from some moment on. Under a model, each has the log-probability of its author."""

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
            "uniform": -np.log(events.risk_sets.sum(axis=1)[events.risk_set]),
            "paper": self.under_paper(fits.paper.theta),
            "activity": own.choices(events, workers).log_probabilities(fits.activity.theta),
            "adjusted": self.under_paper(fits.adjusted.theta, own.as_extra),
        }
