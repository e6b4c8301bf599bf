"""Made-up communities of any size, with no follows.

They are not drawn from the target model. A sender writes again to an earlier receiver, answers
someone who lately wrote to it, or picks an account by a hidden appeal that drifts, more often in
its own party.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.communities import START
from hazardrank.base.times import WEEK, Period
from hazardrank.models.community import Community
from hazardrank.models.hazard.data import ModelData

_PARTIES = 4
# The shares of the events that write again and that answer; the rest go by appeal.
_AGAIN, _ANSWER = 0.3, 0.2
# How far back, in a sender's own events, those two reach.
_REMEMBERED = 20


class MessageLog(NamedTuple):
    accounts: pd.DataFrame  # party and age, by account
    events: pd.DataFrame  # sender, receiver, time
    plain_posts: pd.DataFrame  # sender, time: posts that name nobody

    def community(self) -> Community:
        rows = pd.concat([self.events, self.plain_posts]).rename(columns={"sender": "account"})
        posts = rows.assign(is_response=rows["receiver"].notna())
        targets = self.events.rename(columns={"sender": "responder", "receiver": "target"})
        no_follows = pd.DataFrame({"follower": [], "followed": []})
        model = ModelData.without_actions(self.accounts.index, no_follows)
        period = Period.between(START, posts["time"].max().ceil("D"))
        return Community.encode(model, posts, targets, period)

    def write(self, folder: Path, settings: str = "", words: int = 0) -> Path:
        """Write a roster, posts of that many `words`, and a study file."""
        folder.mkdir(parents=True, exist_ok=True)
        self.accounts.to_csv(folder / "accounts.csv", index_label="handle")
        rows = pd.concat([self.events, self.plain_posts], ignore_index=True).sort_values("time")
        posts = {
            "id": np.arange(len(rows)) + 1,
            "user_screen_name": rows["sender"],
            "created_at": rows["time"],
            "text": ("@" + rows["receiver"] + " ").fillna("") + _sentences(len(rows), words),
        }
        pd.DataFrame(posts).to_csv(folder / "posts.csv", index=False)
        study = folder / "study.toml"
        study.write_text(f'[inputs]\naccounts = "accounts.csv"\nposts = ["posts.csv"]\n{settings}')
        return study


def message_log(
    accounts: int, events: int, plain_posts: int = 0, weeks: int = 30, seed: int = 0
) -> MessageLog:
    random = np.random.default_rng(seed)
    fame, party = random.normal(size=accounts), random.integers(_PARTIES, size=accounts)
    activity = np.exp(0.7 * fame + random.normal(size=accounts))
    activity /= activity.sum()
    seconds = np.sort(random.integers(int(weeks * WEEK), size=events))
    sender = random.choice(accounts, events, p=activity)

    receiver, drift = np.empty(events, int), random.normal(0, 0.6, accounts)
    for week in range(weeks):
        drift = 0.95 * drift + random.normal(0, 0.2, accounts)
        for own in range(_PARTIES):
            appeal = np.exp(1.3 * fame + drift + (party == own))
            rows = np.flatnonzero((seconds // WEEK == week) & (party[sender] == own))
            receiver[rows] = random.choice(accounts, len(rows), p=appeal / appeal.sum())
    _form_habits(sender, receiver, accounts, random)

    # Each account is among the first plain posts, so that it is one of the model's.
    author = random.choice(accounts, plain_posts, p=activity)
    author[:accounts] = np.arange(accounts)[:plain_posts]
    names = pd.Index([f"account{number:05}" for number in range(accounts)])
    plain_seconds = random.integers(int(weeks * WEEK), size=plain_posts)
    attributes = {
        "party": np.char.add("p", party.astype(str)),
        "age": 20 + np.arange(accounts) % 50,
    }
    time, plain_time = (START + pd.to_timedelta(each, "s") for each in (seconds, plain_seconds))
    return MessageLog(
        pd.DataFrame(attributes, names),
        pd.DataFrame({"sender": names[sender], "receiver": names[receiver], "time": time}),
        pd.DataFrame({"sender": names[author], "time": plain_time}),
    )


def _sentences(count: int, words: int) -> np.ndarray:
    """Drawn from a stock of sentences in made-up words, a few of which are far the commonest."""
    random = np.random.default_rng(0)
    vocabulary = np.array(
        ["".join(letters) for letters in random.choice([*"abdegiklmnorstu"], (5000, 6))]
    )
    stock = vocabulary[random.zipf(1.2, (50_000, words)) % len(vocabulary)]
    return random.choice(np.array([" ".join(each) + "." for each in stock], object), count)


def _form_habits(
    sender: np.ndarray, receiver: np.ndarray, accounts: int, random: np.random.Generator
) -> None:
    """Replace some receivers by the sender's earlier partners, and any that is the sender."""
    written_to: list[list[int]] = [[] for _ in range(accounts)]
    heard_from: list[list[int]] = [[] for _ in range(accounts)]
    draws = zip(sender.tolist(), random.random((len(sender), 2)).tolist(), strict=True)
    for event, (j, (way, which)) in enumerate(draws):
        known = written_to[j] if way < _AGAIN else heard_from[j] if way > 1 - _ANSWER else []
        if known := known[-_REMEMBERED:]:
            receiver[event] = known[int(which * len(known))]
        elif receiver[event] == j:
            receiver[event] = (j + 1) % accounts
        written_to[j].append(receiver[event])
        heard_from[receiver[event]].append(j)
