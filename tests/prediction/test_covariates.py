from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardrank.model.events import Events
from hazardrank.prediction.community import DAY, HOUR
from hazardrank.prediction.responders import OwnActivity
from hazardrank.prediction.tally import Tally
from hazardrank.prediction.target import TERMS, Covariates

things = st.lists(st.tuples(st.integers(0, 20), st.integers(0, 3)), max_size=40)
moments = st.lists(st.integers(-2, 25), min_size=1, max_size=8)


def faded(times, now, half_life):
    return (0.5 ** ((now - times[times < now]) / half_life)).sum()


@given(things, moments)
def test_a_tally_counts_only_what_came_strictly_before(things, moments):
    time, owner = np.array(sorted(things), int).reshape(-1, 2).T
    moments = np.sort(moments)
    tally = Tally(time, owner, 4, [3.0])
    marks = tally.all_marks(moments)

    counts = [[np.sum(time[owner == o] < now) for o in range(4)] for now in moments]
    fading = [[faded(time[owner == o], now, 3) for o in range(4)] for now in moments]
    np.testing.assert_array_equal(marks - tally.blanks, counts)
    np.testing.assert_allclose(tally.faded(moments[:, None], marks, 3.0), fading, rtol=1e-5)
    rows, owners = np.indices(marks.shape)
    np.testing.assert_array_equal(tally.marks(moments, rows, owners), marks)


def test_a_count_fades_to_nothing_over_years():
    tally, now = Tally(np.array([0.0]), np.array([0]), 1, [HOUR]), np.array([3650 * DAY])
    assert tally.faded(now[:, None], tally.all_marks(now), HOUR) == pytest.approx(0, abs=1e-15)


def test_the_target_models_covariates_are_those_that_the_manual_defines(community):
    posts, targets = community.posts, community.targets
    follows = community.model.network.toarray()
    rows = np.arange(0, len(targets.time), 9)
    block = Covariates(community).block(rows)

    for place, row in enumerate(rows):
        now, j = targets.time[row], targets.responder[row]
        assert np.flatnonzero(block.closed[place]).tolist() == [j]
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
            found = dict(zip(TERMS, block.covariates[:, place, i], strict=True))
            assert found == pytest.approx(wanted, abs=1e-5)


def test_own_activity_is_right_where_topics_overlap_in_time(community):
    actions, posts = community.model.actions, community.posts
    actions = actions._replace(topic=actions.topic * 3 + np.arange(len(actions.topic)) % 3)
    community = replace(community, model=replace(community.model, actions=actions))
    rows = Events.of(community.model).row[::5]
    covariates = OwnActivity(community).covariates(rows)

    for place, row in enumerate(rows):
        now, in_topic = actions.time[row], actions.topic == actions.topic[row]
        for i in range(community.size):
            counts = [
                faded(posts.time[posts.account == i], now, HOUR),
                faded(posts.time[(posts.account == i) & posts.is_response], now, 30 * DAY),
                np.sum(in_topic & (actions.account == i) & (actions.time < now)),
            ]
            np.testing.assert_allclose(covariates[:, place, i], np.log1p(counts), atol=1e-5)
