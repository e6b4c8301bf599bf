from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardrank.base.times import DAY, HOUR
from hazardrank.models.hazard.events import Events
from hazardrank.models.targets.design import every_account, values_of
from hazardrank.models.targets.fixed_model import TargetModel
from hazardrank.models.targets.history import Cells, History
from hazardrank.validation.responders import OwnActivity

things = st.lists(st.tuples(st.integers(0, 20), st.integers(0, 3)), max_size=40)
moments = st.lists(st.integers(-2, 25), min_size=1, max_size=8)


def read(history, times):
    cells = Cells(np.array(times), np.zeros(len(times), int), every_account(history.shape[1]))
    history.read(cells, out := np.empty(cells.shape))
    return out


def faded(times, now, half_life):
    return (0.5 ** ((now - times[times < now]) / half_life)).sum()


@given(things, moments)
def test_a_history_counts_only_what_came_strictly_before(things, moments):
    time, account = np.array(things, int).reshape(-1, 2).T
    plain, fading = (History.by_account(time, account, 4, life) for life in (np.inf, 3.0))
    for history, count in (
        (plain, lambda times, now: np.sum(times < now)),
        (plain.over_window(2), lambda times, now: np.sum((now - 2 <= times) & (times < now))),
        (fading, lambda times, now: faded(times, now, 3)),
    ):
        wanted = [[count(time[account == a], now) for a in range(4)] for now in moments]
        np.testing.assert_allclose(read(history, moments), wanted)


def test_a_count_fades_to_nothing_over_years():
    history = History.by_account(np.array([0.0]), np.array([0]), 1, HOUR)
    assert read(history, [3650 * DAY]) == pytest.approx(0, abs=1e-15)


def test_the_target_models_covariates_are_those_that_the_manual_defines(community, workers):
    posts, targets = community.posts, community.targets
    follows = community.model.network.toarray()
    rows = np.arange(0, len(targets.time), 9)
    terms = TargetModel(community, workers).design.terms
    cells = Cells(targets.time[rows], targets.responder[rows], every_account(community.size))
    values = values_of(terms, cells)

    for place, row in enumerate(rows):
        now, j = targets.time[row], targets.responder[row]
        for i in range(community.size):
            posted, named = posts.time[posts.account == i], targets.time[targets.target == i]
            there = targets.time[(targets.responder == j) & (targets.target == i)]
            back = targets.time[(targets.responder == i) & (targets.target == j)]
            counts = {
                "posts_last_hour": np.sum((posted >= now - HOUR) & (posted < now)),
                "posts_last_day": np.sum((posted >= now - DAY) & (posted < now)),
                "posts_month": faded(posted, now, 30 * DAY),
                "received_day": faded(named, now, DAY),
                "received_month": faded(named, now, 30 * DAY),
                "received_half_year": faded(named, now, 180 * DAY),
                "followers": follows[i].sum(),
                "named_before": faded(there, now, 180 * DAY),
                "named_back": faded(back, now, 180 * DAY),
            }
            wanted = {term: np.log1p(count) for term, count in counts.items()}
            wanted["followed"] = follows[i, j]
            wanted["not_yet_seen"] = float(min([*posted, *named]) >= now)
            found = dict(zip([term.name for term in terms], values[:, place, i], strict=True))
            assert found == pytest.approx(wanted, abs=1e-5)


def test_own_activity_is_right_where_topics_overlap_in_time(community):
    actions, posts = community.model.actions, community.posts
    actions = actions._replace(topic=actions.topic * 3 + np.arange(len(actions.topic)) % 3)
    community = replace(community, model=replace(community.model, actions=actions))
    rows = Events.of(community.model).row[::5]
    covariates = OwnActivity(community).as_extra(rows)

    for place, row in enumerate(rows):
        now, in_topic = actions.time[row], actions.topic == actions.topic[row]
        for i in range(community.size):
            counts = [
                faded(posts.time[posts.account == i], now, HOUR),
                faded(posts.time[(posts.account == i) & posts.is_response], now, 30 * DAY),
                np.sum(in_topic & (actions.account == i) & (actions.time < now)),
            ]
            np.testing.assert_allclose(covariates[place, i], np.log1p(counts), atol=1e-5)
