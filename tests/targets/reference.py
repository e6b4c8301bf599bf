"""The terms as the manual defines them, by brute force, and their fit by statsmodels."""

import numpy as np
import pandas as pd
from statsmodels.duration.hazard_regression import PHReg

START = pd.Timestamp("2024-01-03")
HOUR = pd.Timedelta(hours=1)


def community(seed=0, accounts=9, messages=130):
    """Whole hours make ties, and put events on the very edge of a window and of a follow."""
    random = np.random.default_rng(seed)
    names = pd.Index([f"a{number}" for number in random.permutation(accounts)])
    rows = []
    for hour in random.integers(0, 120, messages) * 6:
        sender, *receivers = random.choice(names, random.choice([2, 2, 2, 3, 4]), replace=False)
        rows += [(sender, receiver, START + hour * HOUR) for receiver in receivers]
    events = pd.DataFrame(rows, columns=["sender", "receiver", "time"])
    attributes = {
        "party": np.resize(["x", "y", "z"], accounts),
        "age": random.normal(50, 9, accounts),
    }
    follows = pd.DataFrame(random.choice(names, (30, 2)), columns=["follower", "followed"])
    since = pd.Series(random.choice(events["time"], 30)).mask(np.arange(30) % 3 == 0)
    return events, pd.DataFrame(attributes, names), follows.assign(since=since)


def values(term, now, events, accounts, follows):
    """Senders × receivers."""
    if not isinstance(term, str):
        return term[1].loc[accounts.index, accounts.index].to_numpy()
    name, _, argument = term.rstrip(")").partition("(")
    n, place = len(accounts), accounts.index.get_indexer
    if name in ("same", "difference", "receiver"):
        own, other = np.meshgrid(*[accounts[argument].to_numpy()] * 2, indexing="ij")
        return own == other if name == "same" else other if name == "receiver" else abs(own - other)
    named = np.zeros((n, n))
    if name in ("follows", "followed_by", "followers"):
        edges = follows[~(follows["since"] > now)]
        named[place(edges["follower"]), place(edges["followed"])] = 1
        if name == "followers":
            return np.tile(named.sum(axis=0), (n, 1))
        return named if name == "follows" else named.T

    kind, _, length = argument.partition("=")
    age = (now - events["time"]).to_numpy() / pd.Timedelta(length.replace("d", "D") or "9999D")
    weight = (age > 0) * (0.5**age if kind == "half_life" else age <= 1)
    np.add.at(named, (place(events["sender"]), place(events["receiver"])), weight)
    if kind != "half_life":
        named = np.sign(named)
    count = {
        "inertia": named,
        "reciprocity": named.T,
        "transitivity": named @ named,
        "popularity": np.tile(named.sum(axis=0), (n, 1)),
        "activity": np.tile(named.sum(axis=1), (n, 1)),
    }[name]
    return np.log1p(count) if kind == "half_life" else count


def stacked(terms, events, accounts, follows):
    """Choices × other accounts × terms, and which of those accounts was named."""
    at = {
        now: np.stack([values(term, now, events, accounts, follows) for term in terms], -1)
        for now in events["time"].unique()
    }
    x, named = [], []
    for sender, receiver, now in events.itertuples(index=False):
        others = accounts.index != sender
        x.append(at[now][accounts.index.get_loc(sender), others])
        named.append(accounts.index[others] == receiver)
    return np.array(x, float), np.array(named)


def cox_fit(x, named):
    """With a stratum for each choice, Cox's likelihood is the conditional logit's."""
    strata = np.repeat(np.arange(len(x)), x.shape[1])
    model = PHReg(np.ones(named.size), x.reshape(named.size, -1), named.ravel(), strata=strata)
    return model.fit()
