"""The paper's follower networks, and its Algorithm 2 for the actions in a topic."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from hazardrank.models.hazard.data import Actions, ModelData


@dataclass(frozen=True)
class Process:
    """How a topic develops. The paper states only the baseline and the horizon."""

    baseline: float = 0.5
    horizon: float = 7
    # Each account opens a topic with Binomial(post_chances, post_probability) posts.
    post_chances: int = 8
    post_probability: float = 0.25
    # Responses raise the hazard of more responses, so a topic can explode before the horizon. It
    # is stopped at this many events, which leaves the partial likelihood valid.
    max_events: int = 200


class Simulated(NamedTuple):
    data: ModelData
    capped: float  # the share of topics that were stopped at the cap


def follower_network(accounts: int, random: np.random.Generator) -> np.ndarray:
    """L. Each account draws from 1 to n/2 followers, and then from 1 to n/2 accounts to follow."""
    followers, followed = (
        choose_others(random.integers(1, accounts // 2 + 1, accounts), random) for _ in range(2)
    )
    return followers | followed.T


def choose_others(counts: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """A square matrix whose row i marks `counts[i]` of the other accounts."""
    lots = random.random((len(counts),) * 2) + np.eye(len(counts))
    return lots.argsort(axis=1).argsort(axis=1) < counts[:, None]


def simulate(
    network: np.ndarray,
    theta: np.ndarray,
    topics: int,
    process: Process,
    random: np.random.Generator,
) -> Simulated:
    """Run all topics side by side, one response at a time. Each topic is a cluster.

    An action's time is its turn in the topic. The likelihood needs only the order, and in an
    explosion the true times are too close together to be distinct as floats.
    """
    n = len(network)
    effects = network * (theta[:n, None] + theta[n:])
    counts = random.binomial(process.post_chances, process.post_probability, (topics, n))
    topic, account = np.repeat(np.nonzero(counts), counts[counts > 0], axis=1)
    turns = [(topic, np.zeros_like(topic), account)]
    log_hazard = np.log(process.baseline) + np.log1p(counts) @ effects
    running, clock = np.arange(topics), np.zeros(topics)
    for turn in range(1, process.max_events + 1):
        # On the log scale, so that the waits of an exploding topic can still be compared.
        waits = np.log(random.exponential(size=(len(running), n))) - log_hazard[running]
        clock[running] += np.exp(np.minimum(waits.min(axis=1), np.log(2 * process.horizon)))
        in_time = clock[running] < process.horizon
        running, first = running[in_time], waits.argmin(axis=1)[in_time]
        if not len(running):
            break
        turns.append((running, np.full(len(running), turn), first))
        counts[running, first] += 1
        log_hazard[running] += np.log1p(1 / counts[running, first])[:, None] * effects[first]
    topic, time, account = np.hstack(turns)
    actions = Actions(topic, time, account, time > 0, topic)
    data = ModelData(pd.RangeIndex(1, n + 1), sparse.csr_array(network.astype(float)), actions)
    return Simulated(data, len(running) / topics)


def in_weeks(
    data: ModelData, per_week: int, copied: float, random: np.random.Generator
) -> ModelData:
    """Cluster topics by week, and let a share of them appear twice in it.

    A copy is the extreme case of posts that sit in several topics: all of its events repeat.
    """
    actions = data.actions._replace(cluster=data.actions.topic // per_week)
    topics = actions.topic.max(initial=0) + 1
    twice = (random.random(topics) < copied)[actions.topic]
    copies = Actions(*(column[twice] for column in actions))
    copies = copies._replace(topic=copies.topic + topics)
    both = Actions(*map(np.append, actions, copies))
    return ModelData(data.accounts, data.network, both)
