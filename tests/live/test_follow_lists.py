import pytest

from hazardrank.base.errors import HazardrankError
from tests.live.fake_server import Reply
from tests.live.fake_x import problem
from tests.live.studies import ago

OUTSIDERS = [str(number) for number in range(100, 2600)]


def edges(study):
    return study.rows("SELECT follower_id, followed_id FROM raw_follows ORDER BY ALL")


def test_lists_are_bought_once_unless_a_refresh_is_asked_for(study, x, ann, days_pass):
    ann.follows = [*OUTSIDERS, "2"]
    study.collect(follows=True)
    assert edges(study) == [("1", "2")]
    x.requests.clear()
    days_pass(29)
    study.collect()
    study.collect(follows_refresh_days=30)
    assert x.asked("following") == []
    days_pass(1)
    ann.follows = []
    study.collect()
    assert edges(study) == []


def test_the_study_chooses_its_snapshot_by_date(study, x, ann, bob, days_pass):
    ann.follows = ["2"]
    study.collect(follows=True, follows_refresh_days=7)
    days_pass(10)
    ann.follows, bob.follows = [], ["1"]
    study.collect()
    assert edges(study) == [("2", "1")]
    days_pass(10)
    x.requests.clear()
    study.collect(follows_as_of=ago(-5).date())
    assert (edges(study), x.asked("following")) == ([("1", "2")], [])
    assert "The network comes from 2 follow lists taken on 20" in study.logged[-1]


def test_a_snapshot_from_before_any_that_is_held_is_refused_before_spending(study, x):
    with pytest.raises(HazardrankError, match=r"follows_as_of .* none is held"):
        study.collect(follows=True, follows_as_of=ago(5).date())
    assert x.requests == []


def test_a_study_with_follow_files_buys_no_lists_unasked(study, x):
    (study.folder / "follows.csv").write_text("follower,followed\nann,bob\n")
    study.tables["inputs"]["follows"] = ["follows.csv"]
    study.collect(follows=None)
    assert x.asked("following") == []


@pytest.mark.parametrize(("token_age", "entries_bought"), [(0, 2501), (1, 3501)])
def test_half_a_list_is_never_used_and_is_finished_later(study, x, ann, token_age, entries_bought):
    ann.follows = ["2", *OUTSIDERS]
    x.fail("/1/following", Reply(402), after=1)
    study.collect(follows=True)
    assert edges(study) == []
    assert study.warning("no whole follow list is held for ann")
    x.token_age = token_age
    study.collect()
    assert (edges(study), study.warnings) == ([("1", "2")], [])
    assert study.db.count("live_follows") == entries_bought


def test_an_app_that_may_not_read_follows_still_gets_its_posts(study, x, ann):
    post = x.post(ann, ago(1))
    x.fail("following", problem(403, "Client Forbidden", "client-forbidden"), times=99)
    study.collect(follows=True)
    assert study.post_ids() == [post["id"]]
    assert study.warning("follow lists failed (HTTP 403: Client Forbidden) for ann, bob")
