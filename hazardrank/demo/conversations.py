"""Who posts when in one conversation. Responders are drawn by the paper's model."""

from typing import NamedTuple

import numpy as np

from hazardrank.demo.people import People

# A post's chance of being the one that is answered falls by a factor of e in this many hours.
_ATTENTION_HOURS = 8


class Turn(NamedTuple):
    hour: float  # since the start of the week
    author: int
    answers: int | None  # the earlier turn that it responds to


def converse(people: People, random: np.random.Generator) -> list[Turn]:
    """Draw the times of a conversation first, and then who posts at each time.

    The model leaves the baseline hazard free: it says only who responds, given that someone does.
    Drawing the times first also keeps the number of responses finite.
    """
    count = len(people.alpha)
    hours = _hours(random.poisson(max(1.8 * count, 16) * random.uniform(0.6, 1.4)) + 2, random)
    # A conversation starts with plain posts, and the share of responses then grows.
    responds = random.random(len(hours)) < np.linspace(0, 0.8, len(hours))
    interest = people.activity * random.gamma(0.7, size=count) + 1e-9
    authors = random.choice(count, len(hours), p=interest / interest.sum())
    posted, log_hazard = np.zeros(count), np.zeros(count)
    turns = []
    for turn, hour in enumerate(hours):
        answers = None
        if responds[turn]:
            authors[turn] = _draw(np.exp(log_hazard - log_hazard.max()), random)
            freshness = np.exp((hours[:turn] - hour) / _ATTENTION_HOURS)
            attention = people.regard[authors[:turn], authors[turn]] * freshness
            answers = _draw(attention, random) if attention.any() else None
        author = int(authors[turn])
        turns.append(Turn(float(hour), author, answers))
        rise = np.log1p(posted[author] + 1) - np.log1p(posted[author])
        log_hazard += people.follows[author] * (people.alpha[author] + people.beta) * rise
        posted[author] += 1
    return turns


def _hours(count: int, random: np.random.Generator) -> np.ndarray:
    """News breaks on a day early in the week and fades. Nobody posts from 22:00 to 07:00."""
    waking = random.uniform(0, 4 * 15) + random.gamma(1.5, 8, count)
    days, since_morning = np.divmod(waking[waking < 7 * 15], 15)
    return np.sort(24 * days + 7 + since_morning)


def _draw(weights: np.ndarray, random: np.random.Generator) -> int:
    total = np.cumsum(weights)
    return int(np.searchsorted(total, random.random() * total[-1], side="right"))
