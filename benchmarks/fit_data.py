"""Made-up communities of a given size, for timing the fit."""

from typing import NamedTuple

import numpy as np
import pandas as pd


class Size(NamedTuple):
    accounts: int
    actions: int
    events: int
    topics: int
    follows_each: int  # on average


def community(size: Size, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Actions and follows. Activity, popularity and topic size are uneven, as in real data."""
    rng = np.random.default_rng(seed)
    n = size.accounts

    def uneven(count: int, spread: float) -> np.ndarray:
        weights = rng.lognormal(0, spread, count)
        return weights / weights.sum()

    is_response = np.arange(size.actions) < size.events
    authors = rng.choice(n, size.actions, p=uneven(n, 0.8))
    # Everyone responds a few times, so that the estimates are finite without a ridge.
    authors[: 5 * n] = np.arange(5 * n) % n
    actions = pd.DataFrame(
        {
            "topic": rng.choice(size.topics, size.actions, p=uneven(size.topics, 0.5)),
            "time": rng.random(size.actions),
            "account": authors,
            "is_response": is_response,
        }
    )
    popularity = uneven(n, 0.5)
    counts = rng.integers(size.follows_each // 2, size.follows_each * 3 // 2 + 1, n)
    followed = [rng.choice(n, count, replace=False, p=popularity) for count in counts]
    follows = pd.DataFrame(
        {"follower": np.repeat(np.arange(n), counts), "followed": np.concatenate(followed)}
    )
    return actions, follows.query("follower != followed")
