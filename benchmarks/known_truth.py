"""Made-up communities in which it is known who leads, and whether Ξ adds to follower count."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import softmax

from hazardrank.base.times import DAY, WEEKLY, Period
from hazardrank.models.community import Community, Posts, Targets, select
from hazardrank.models.hazard.data import Actions, ModelData
from hazardrank.models.hazard.identification import edge_sums
from hazardrank.models.hazard.influence import Influence

_FIRST_WEEK = 2800
_TOPICS_A_WEEK = 5


@dataclass(frozen=True)
class World:
    """Who responds is drawn by the paper's model, times any habit and interest of the account.

    Attributes:
        influence: the spread of α and β, where 1 is the demo's. At 0, Ξ is the log of followers.
        habit: the spread, on the log scale, of the accounts' own rates of responding.
        interest: the same of an account's interest in a topic, which sways its responses too.
        shared_interest: the same of a party's interest. Accounts mostly follow their own party.
        named: whom a response names: those with "appeal", the "followed", or "anyone" alike.
    """

    influence: float = 0.0
    habit: float = 0.0
    interest: float = 0.0
    shared_interest: float = 0.0
    named: str = "anyone"


WORLDS = {
    "the paper's model holds": World(influence=1.0, named="appeal"),
    "nobody influences anybody": World(habit=0.8, interest=0.7),
    "only popularity matters": World(habit=0.8, interest=0.7, named="followed"),
    "parties share interests, and nothing else": World(habit=0.8, shared_interest=0.7),
}


class Drawn(NamedTuple):
    community: Community
    xi: np.ndarray  # the true Ξ
    expected: np.ndarray  # the responses that each account was due


def draw(world: World, seed: int, accounts: int = 36, weeks: int = 30) -> Drawn:
    """All topics run side by side, a post at a time."""
    random, n, topics = np.random.default_rng(seed), accounts, weeks * _TOPICS_A_WEEK
    party = np.arange(n) % 2
    odds = random.lognormal(0, 0.45, n)[:, None] * (1 + 2 * (party[:, None] == party))
    follows = random.random((n, n)) < odds / odds.mean() * 1.4 / np.sqrt(n)
    np.fill_diagonal(follows, False)
    network, followed = sparse.csr_array(follows.astype(float)), follows.sum() / n
    talent = random.normal(size=n)
    spread = world.influence * 0.9 / np.array([np.sqrt(followed), followed])
    theta = np.concatenate([spread[0] * talent, spread[1] * random.normal(size=n)])
    effects = follows * (theta[:n, None] + theta[n:])

    interest = random.normal(0, world.interest, (topics, n))
    interest += random.normal(0, world.shared_interest, (topics, 2))[:, party]
    posting = interest + random.normal(0, 0.55, n) + random.normal(0, 1, (topics, n))
    responding = interest + random.normal(0, world.habit, n)
    turns = round(1.8 * n)
    is_response = random.random((topics, turns)) < np.linspace(0, 0.8, turns)
    author, counts = np.empty((topics, turns), np.int64), np.zeros((topics, n))
    for turn in range(turns):
        eta = np.where(is_response[:, [turn]], responding + np.log1p(counts) @ effects, posting)
        author[:, turn] = np.argmax(eta + random.gumbel(size=eta.shape), axis=1)
        counts[np.arange(topics), author[:, turn]] += 1

    topic = np.repeat(np.arange(topics), turns)
    week = topic // _TOPICS_A_WEEK
    opens = random.uniform(0, 4 * DAY, (topics, 1))
    offset = np.sort(opens + random.uniform(0, 3 * DAY, (topics, turns))).ravel()
    time = WEEKLY.start(_FIRST_WEEK + week) + offset
    actions = Actions(topic, time, author.ravel(), is_response.ravel(), week)
    model = ModelData(pd.Index([f"a{k:05}" for k in range(n)]), network, actions)
    posts = select(Posts(time, actions.account, actions.is_event), np.argsort(time))

    appeal = {"appeal": 0.6 * talent, "followed": np.log(follows.sum(axis=1) + 1e-9)}
    responses = select(posts, posts.is_response)
    eta = np.where(np.eye(n), -np.inf, appeal.get(world.named, 0))[responses.account]
    target = np.argmax(eta + random.gumbel(size=eta.shape), axis=1)
    period = Period(WEEKLY.start(_FIRST_WEEK), WEEKLY.start(_FIRST_WEEK + weeks))
    return Drawn(
        Community(model, posts, Targets(responses.time, responses.account, target), period),
        Influence(network, edge_sums(theta, network)).xi(model.mean_activity()),
        softmax(eta, axis=1).sum(axis=0),
    )
