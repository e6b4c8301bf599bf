"""A fixed model that predicts whom a response names: some terms, and an effect for each account."""

from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd

from hazardrank.base.times import DAY, HALF_YEAR, HOUR, MONTH, Period
from hazardrank.models.community import Community
from hazardrank.models.large import some_choices
from hazardrank.models.targets.data import Choices, Follows, Observed, Reader, Term
from hazardrank.models.targets.design import Design
from hazardrank.models.targets.estimator import (
    EFFECT_RIDGE,
    TERM_RIDGE,
    TOLERANCE,
    solve,
    standard_errors,
)
from hazardrank.models.targets.history import Cells, History
from hazardrank.models.targets.likelihood import Likelihood
from hazardrank.models.targets.sampling import Sampler, controls_for
from hazardrank.models.targets.terms import logged
from hazardrank.numerics.parallel import Workers
from hazardrank.numerics.progress import Progress, no_progress

# The name under which the stages of a run share one TargetModel.
SHARED = "target model"
# Predictions need fewer sampled accounts than effects do, whose errors are quoted.
_CONTROLS = 50


def _terms(community: Community, observed: Observed) -> list[Term]:
    posts, targets, n = community.posts, community.targets, community.size
    posted = History.by_account(posts.time, posts.account, n)
    posted_lately = History.by_account(posts.time, posts.account, n, MONTH)
    first_seen = np.full(n, inf)
    np.minimum.at(first_seen, posts.account, posts.time)
    np.minimum.at(first_seen, targets.target, targets.time)
    log_followers = np.log1p(community.followers)

    def followers(cells: Cells, out: np.ndarray) -> None:
        out[:] = log_followers[cells.columns].astype(out.dtype)

    def not_yet_seen(cells: Cells, out: np.ndarray) -> None:
        out[:] = first_seen[cells.columns] >= cells.time[:, None]

    def received(half_life: float) -> Reader:
        return logged(History.by_account(targets.time, targets.target, n, half_life).read)

    def named(one: np.ndarray, other: np.ndarray) -> Reader:
        return logged(History(targets.time, one, other, (n, n), half_life=HALF_YEAR).read)

    return [
        Term("posts_last_hour", logged(posted.over_window(HOUR).read)),
        Term("posts_last_day", logged(posted.over_window(DAY).read)),
        Term("received_day", received(DAY)),
        Term("posts_month", logged(posted_lately.read)),
        Term("received_month", received(MONTH)),
        Term("received_half_year", received(HALF_YEAR)),
        Term("followers", followers),
        Term("not_yet_seen", not_yet_seen),
        Term("followed", observed.following.read),
        Term("named_before", named(targets.responder, targets.target)),
        Term("named_back", named(targets.target, targets.responder)),
    ]


def _observed(community: Community) -> Observed:
    followed, follower = community.model.network.tocoo().coords
    return Observed(
        pd.DataFrame(index=community.model.accounts),
        Choices(*community.targets),
        Follows(np.full(len(follower), -inf), follower, followed),
    )


class TargetModel:
    """A community, prepared for a fit. Its choices are its targets, in order."""

    def __init__(self, community: Community, workers: Workers) -> None:
        self.community, observed = community, _observed(community)
        terms, choices, n = _terms(community, observed), observed.choices, community.size
        # The accounts sampled for each choice, or None where it is compared with all.
        self.controls = _CONTROLS if controls_for(len(choices.time), n) else None
        sampler = Sampler.of_receivers(observed, self.controls) if self.controls else None
        self.design = Design(terms, choices, n, workers, sampler, plain_counts=True)
        self.ridge = np.repeat([TERM_RIDGE, EFFECT_RIDGE], [len(terms), n])

    def fit(
        self, before: float = inf, progress: Progress = no_progress, tolerance: float = TOLERANCE
    ) -> "TargetModelFit":
        """Fit the choices before a moment.

        Accounts that have neither posted nor been named before that moment are no candidates.
        """
        community, so_far = self.community, Period(self.community.period.since, before)
        earlier = int(np.searchsorted(community.targets.time, before))
        design, rows = self.design, some_choices(earlier, community.size)
        if len(rows) < earlier:
            design, rows = design.only(rows), np.arange(len(rows))
        members = community.posted(so_far) + community.received(so_far) > 0
        found = solve(
            design, rows, self.ridge, members=members, tolerance=tolerance, progress=progress
        )
        return TargetModelFit(self, design, rows, members, found.theta, found.converged)


@dataclass(frozen=True)
class TargetModelFit:
    """θ is a coefficient for each term, then an effect for each account."""

    model: TargetModel
    design: Design  # the model's, or that of a sample of its choices
    rows: np.ndarray  # the choices of that design that it was fitted to
    members: np.ndarray  # by account: whether it was a candidate in them
    theta: np.ndarray
    converged: bool

    def log_probabilities(self, rows: np.ndarray) -> np.ndarray:
        """Of these choices, in order, each against all members: it takes rows × accounts steps."""
        likelihood = Likelihood(self.model.design, rows, self.model.community.members)
        return likelihood.log_probabilities(self.theta)

    def table(self) -> pd.DataFrame:
        """In a large community the account effects have no standard errors."""
        design, accounts = self.design, self.model.community.model.accounts
        likelihood = Likelihood(design, self.rows, self.members)
        return pd.DataFrame(
            {
                "term": [*(term.name for term in design.terms), *["account"] * len(accounts)],
                "account": [*[None] * len(design.terms), *accounts],
                "estimate": self.theta,
                "std_error": standard_errors(likelihood, self.theta, self.model.ridge),
            }
        )
