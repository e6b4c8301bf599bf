"""The model written out slowly and plainly, and small made-up communities to try it on."""

import numpy as np
import pandas as pd

from hazardrank.models.hazard.data import ModelData


def community(seed=0, accounts=6, topics=25, actions=500, density=0.5, times=12):
    """Random actions, with many tied times, on a network in which everyone has a follower."""
    rng = np.random.default_rng(seed)
    names = np.array([f"a{i:03}" for i in range(accounts)])
    edges = rng.random((accounts, accounts)) < density
    edges[np.arange(accounts), np.roll(np.arange(accounts), 1)] = True
    np.fill_diagonal(edges, False)
    followed, follower = np.nonzero(edges)
    frame = pd.DataFrame(
        {
            "topic": rng.integers(topics, size=actions),
            "time": rng.integers(times, size=actions),
            "account": rng.choice(names, actions),
            "is_response": rng.random(actions) < 0.5,
        }
    )
    return frame, pd.DataFrame({"follower": names[follower], "followed": names[followed]})


def names_in(actions, follows):
    return sorted({*actions.account, *follows.follower, *follows.followed})


def encoded(actions, follows, at_risk=None):
    frame = actions.assign(is_event=actions.is_response, cluster=actions.topic)
    return ModelData.encode(pd.Index(names_in(actions, follows)), frame, follows, at_risk)


def stacked(actions, follows, at_risk=None):
    """One row per event and account at risk: (event's row, responded, covariates of α and β)."""
    names = names_in(actions, follows)
    n = len(names)
    edges = set(zip(follows.followed, follows.follower, strict=True))
    network = np.array([[(i, j) in edges for j in names] for i in names], float)
    periods = None if at_risk is None else list(at_risk.itertuples(index=False))
    rows = list(actions.itertuples(index=False))
    event, responded, design = [], [], []
    for row, action in enumerate(rows):
        if not action.is_response:
            continue
        earlier = [a.account for a in rows if a.topic == action.topic and a.time < action.time]
        x = np.log1p([earlier.count(name) for name in names])
        for j, name in enumerate(names):
            if periods is None or any(
                p.account == name and not (action.time < p.since or action.time > p.until)
                for p in periods
            ):
                event.append(row)
                responded.append(name == action.account)
                design.append(np.append(x * network[:, j], np.eye(n)[j] * (x @ network[:, j])))
    return np.array(event), np.array(responded), np.array(design)


def expansion(theta, event, responded, design):
    """The value, gradient and information of a conditional logit."""
    value, gradient, information = 0.0, 0.0, 0.0
    for row in np.unique(event):
        z, chosen = design[event == row], responded[event == row]
        p = np.exp(z @ theta) / np.exp(z @ theta).sum()
        centred = z - p @ z
        value += np.log(p[chosen][0])
        gradient += centred[chosen][0]
        information += centred.T @ (p[:, None] * centred)
    return value, gradient, information


def frames(topics, edges):
    """Words are topics, letters actions, capitals responses. The edge "ab" means b follows a."""
    actions = [
        (topic, time, letter.lower(), letter.isupper())
        for topic, word in enumerate(topics)
        for time, letter in enumerate(word)
    ]
    return (
        pd.DataFrame(actions, columns=["topic", "time", "account", "is_response"]),
        pd.DataFrame(map(tuple, edges.split()), columns=["followed", "follower"]),
    )
