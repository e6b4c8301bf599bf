"""The target model behind pull: one list of terms, and an effect for each account."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.compute.parallel import Workers
from hazardrank.compute.progress import Progress, unheard
from hazardrank.prediction.community import DAY, HALF_YEAR, HOUR, MONTH, Community, Period
from hazardrank.targets.data import Choices, Follows, Observed, Term
from hazardrank.targets.design import Design
from hazardrank.targets.estimator import EFFECT_RIDGE, TERM_RIDGE, TOLERANCE, solve, standard_errors
from hazardrank.targets.history import Cells, History
from hazardrank.targets.likelihood import Likelihood
from hazardrank.targets.sampling import Sampler, controls_for
from hazardrank.targets.terms import logged, named_term

# Shares need fewer than effects, whose errors are quoted, and this model is fitted many times.
_CONTROLS = 50


class PullTerms(NamedTuple):
    """Expected shares treat the three kinds differently."""

    short_lived: list[Term]  # of the candidate, and gone within days
    long_lived: list[Term]  # of the candidate
    of_pair: list[Term]  # zero unless one of the two has named or follows the other


def pull_terms(community: Community, observed: Observed) -> PullTerms:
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

    def fading(name: str, term: str, half_life: float) -> Term:
        return Term(name, named_term(f"{term}(half_life={half_life}s)", observed).read)

    return PullTerms(
        short_lived=[
            Term("posts_last_hour", logged(posted.over_window(HOUR).read)),
            Term("posts_last_day", logged(posted.over_window(DAY).read)),
            fading("received_day", "popularity", DAY),
        ],
        long_lived=[
            Term("posts_month", logged(posted_lately.read)),
            fading("received_month", "popularity", MONTH),
            fading("received_half_year", "popularity", HALF_YEAR),
            Term("followers", followers),
            Term("not_yet_seen", not_yet_seen),
        ],
        of_pair=[
            Term("followed", observed.following.read),
            fading("named_before", "inertia", HALF_YEAR),
            fading("named_back", "reciprocity", HALF_YEAR),
        ],
    )


def _observed(community: Community) -> Observed:
    followed, follower = community.model.network.tocoo().coords
    return Observed(
        pd.DataFrame(index=community.model.accounts),
        Choices(*community.targets),
        Follows(np.full(len(follower), -inf), follower, followed),
    )


class TargetModel:
    """A community, prepared once for any number of fits. Its choices are its targets, in order."""

    def __init__(self, community: Community, workers: Workers) -> None:
        self.community, self.observed = community, _observed(community)
        self.terms = pull_terms(community, self.observed)
        choices, n = self.observed.choices, community.size
        # The accounts sampled for each choice, or None where it is compared with all.
        self.controls = _CONTROLS if controls_for(len(choices.time), n) else None
        sampler = Sampler.of_receivers(self.observed, self.controls) if self.controls else None
        terms = [term for kind in self.terms for term in kind]
        self.design = Design(terms, choices, n, workers, sampler, plain_counts=True)
        self.ridge = np.repeat([TERM_RIDGE, EFFECT_RIDGE], [len(terms), n])

    def fit(
        self,
        before: float = inf,
        among: np.ndarray | None = None,
        start: np.ndarray | None = None,
        progress: Progress = unheard,
        tolerance: float = TOLERANCE,
    ) -> "TargetModelFit":
        """Fit the choices before a moment, and of those only the ones that the mask `among` keeps.

        A choice's terms see every earlier event, kept or not, and nothing later. Accounts that have
        neither posted nor been named before the moment are no candidates.
        """
        community, so_far = self.community, Period(self.community.period.since, before)
        kept = community.targets.time < before
        rows = np.flatnonzero(kept if among is None else kept & among)
        members = community.posted(so_far) + community.received(so_far) > 0
        found = solve(
            self.design,
            rows,
            self.ridge,
            members=members,
            start=start,
            tolerance=tolerance,
            progress=progress,
        )
        return TargetModelFit(self, rows, members, found.theta, found.converged)


@dataclass(frozen=True)
class TargetModelFit:
    """θ is a coefficient for each term, then an effect for each account."""

    model: TargetModel
    rows: np.ndarray  # the choices that it was fitted to
    members: np.ndarray  # by account: whether it was a candidate in them
    theta: np.ndarray
    converged: bool

    @property
    def account_effects(self) -> np.ndarray:
        return self.theta[len(self.model.design.terms) :]

    def coefficients(self, terms: list[Term]) -> np.ndarray:
        return self.theta[[self.model.design.terms.index(term) for term in terms]]

    def log_probabilities(self, rows: np.ndarray) -> np.ndarray:
        """Of these choices, in order, each against all members: it takes rows × accounts steps."""
        likelihood = Likelihood(self.model.design, rows, self.model.community.members)
        return likelihood.log_probabilities(self.theta)

    def table(self) -> pd.DataFrame:
        """In a large community the account effects have no standard errors."""
        design, accounts = self.model.design, self.model.community.model.accounts
        likelihood = Likelihood(design, self.rows, self.members)
        return pd.DataFrame(
            {
                "term": [*(term.name for term in design.terms), *["account"] * len(accounts)],
                "account": [*[None] * len(design.terms), *accounts],
                "estimate": self.theta,
                "std_error": standard_errors(likelihood, self.theta, self.model.ridge),
            }
        )
