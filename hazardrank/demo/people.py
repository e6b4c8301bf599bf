"""The made-up accounts: who they are, whom they follow, and their true parameters."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

_TRAITS = (
    "amber", "bold", "brisk", "calm", "coral", "dapper", "dusky", "eager", "fleet", "gentle",
    "hazy", "indigo", "jolly", "keen", "lively", "mellow", "misty", "nimble", "olive", "plucky",
    "quiet", "rusty", "sunny", "tawny", "upbeat", "velvet", "wary", "witty", "zesty",
)  # fmt: skip
_ANIMALS = (
    "otter", "heron", "badger", "puffin", "newt", "walrus", "stoat", "magpie", "beetle", "gecko",
    "lemur", "bison", "toucan", "marmot", "gannet", "wombat", "ferret", "pelican", "moth", "yak",
    "tapir", "egret", "alpaca", "weasel", "oyster", "koala", "osprey", "shrew", "llama", "curlew",
    "turtle", "vole", "ibis", "panda", "limpet", "moose", "quokka",
)  # fmt: skip


@dataclass(frozen=True)
class People:
    """Each array has an entry for each row of the roster, in its order."""

    roster: pd.DataFrame
    follows: np.ndarray  # follows[i, j]: j follows i
    alpha: np.ndarray  # how strongly an account's posts make its followers respond
    beta: np.ndarray  # how strongly it responds to the accounts that it follows
    activity: np.ndarray  # its share of the plain posts
    regard: np.ndarray  # regard[i, j]: how inclined j is to name i in a response


def make_people(count: int, first_day: date, random: np.random.Generator) -> People:
    roster = _roster(count, first_day, random)
    party = roster["party"].to_numpy()
    allied = party[:, None] == party
    follows = _follows(allied, random)
    # A hazard sums over the accounts followed. Scaling keeps its spread the same at any size.
    followed = follows.sum(axis=0).mean()
    talent = random.normal(size=count)
    activity = random.lognormal(sigma=0.55, size=count)
    appeal = np.exp(0.6 * talent + random.normal(scale=0.3, size=count))
    rapport = random.lognormal(sigma=0.5, size=(count, count))
    regard = appeal[:, None] * rapport * rapport.T * (1 + 5 * follows) * (1 + allied)
    np.fill_diagonal(regard, 0)
    return People(
        roster,
        follows,
        alpha=talent * 0.9 / np.sqrt(followed),
        beta=random.normal(scale=0.9 / followed, size=count),
        activity=activity / activity.sum(),
        regard=regard,
    )


def _roster(count: int, first_day: date, random: np.random.Generator) -> pd.DataFrame:
    names = sorted(_name(number) for number in range(count))
    in_press = random.permutation(count) < count // 7
    age = random.uniform(28, 72, count)
    served = random.uniform(0.02, 0.6, count) * (age - 25)
    parties = random.choice(["Harbour", "Orchard"], count)
    return pd.DataFrame(
        {
            "handle": [name.lower().replace(" ", "_") for name in names],
            "twitter_id": [str(1001 + number) for number in range(count)],
            "name": names,
            "group": np.where(in_press, "Press", "Council"),
            "party": np.where(in_press, "", parties),
            "gender": random.choice(["F", "M"], count),
            "birthday": [first_day - timedelta(days=int(365 * years)) for years in age],
            "chamber_start": [first_day - timedelta(days=int(365 * years)) for years in served],
        }
    )


def _name(number: int) -> str:
    # The two lengths share no factor, so every pair comes up before any repeats.
    name = f"{_TRAITS[number % len(_TRAITS)]} {_ANIMALS[number % len(_ANIMALS)]}".title()
    rounds = number // (len(_TRAITS) * len(_ANIMALS))
    return f"{name} {rounds + 1}" if rounds else name


def _follows(allied: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Allies and the famous are followed more. Everyone follows, and is followed by, someone."""
    count = len(allied)
    odds = random.lognormal(sigma=0.45, size=count)[:, None] * (1 + 2 * allied)
    follows = random.random((count, count)) < odds / odds.mean() * 1.4 / np.sqrt(count)
    ring = random.permutation(count)
    follows[ring, np.roll(ring, 1)] = True
    np.fill_diagonal(follows, False)
    return follows
