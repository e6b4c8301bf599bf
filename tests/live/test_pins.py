"""Who is collected for a roster account."""

import pytest

from tests.live.studies import ago, fill, ids

pytestmark = pytest.mark.slow


def aliases(study, account):
    return study.rows(
        f"SELECT alias, pinned FROM raw_aliases WHERE account = '{account}' ORDER BY 1"
    )


def test_a_renamed_account_is_followed_and_the_new_owner_of_its_handle_is_not(study, x, ann):
    first = x.post(ann, ago(5))
    study.collect()
    ann.handle = "Annie"
    x.post(x.add_user("9", "ann"), ago(2))
    second = x.post(ann, ago(1))
    study.collect()
    assert study.post_ids() == ids([first, second])
    assert aliases(study, "ann") == [("1", True), ("ann", False), ("annie", False)]
    assert study.rows("SELECT account_of('ann', '9'), account_of('annie', NULL)") == [(None, "ann")]
    assert study.warning("ann is @annie")


def test_the_rosters_id_outranks_its_handle(study, x, ann, bob):
    x.post(ann, ago(1))
    post = x.post(bob, ago(1))
    study.roster("ann,2")
    study.collect()
    assert study.post_ids() == [post["id"]]
    assert x.asked("/users/by") == []


def test_one_person_with_two_accounts_has_the_posts_of_both(study, x, ann, bob):
    posts = fill(x, ann, 2) + fill(x, bob, 2)
    study.roster("ann bob")
    study.collect()
    assert study.rows("SELECT author, count(*) FROM raw_posts GROUP BY 1") == [("ann", len(posts))]


def test_a_further_handle_without_its_id_is_reported_and_not_guessed(study, x, bob):
    x.post(bob, ago(1))
    study.roster("ann bob,1")
    study.collect()
    assert study.post_ids() == []
    assert study.warning("No id on the roster belongs to @bob")


def test_a_former_handle_that_was_vacant_is_not_given_to_a_later_stranger(study, x):
    study.roster("ann annold")
    study.collect()
    x.post(x.add_user("9", "annold"), ago(1))
    study.collect()
    assert study.post_ids() == []


def test_two_rows_for_one_user_are_reported_and_bought_once(study, x, ann):
    x.post(ann, ago(1))
    study.roster("ann", "annie,1")
    study.collect()
    assert study.warning("ann and annie are one user")
    assert list(x.sold.values()) == [1]


@pytest.mark.parametrize(
    ("state", "reason"),
    [("suspended", "suspended"), ("protected", "protected"), ("deleted", "not found")],
)
@pytest.mark.parametrize("when", ["lookup", "timeline"])
def test_an_unavailable_account_is_reported_and_taken_up_when_it_is_back(
    study, x, ann, bob, state, reason, when
):
    x.new_names = when == "timeline"
    hers, his = fill(x, ann, 2), fill(x, bob, 2)
    x.fail("/users/by" if when == "lookup" else "/tweets", lambda _: setattr(ann, "state", state))
    study.collect()
    assert study.post_ids() == ids(his)
    assert study.warnings == [f"Nothing new could be collected for ann: {reason} on X."]
    ann.state = "open"
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(hers + his), [])


def test_a_handle_that_x_would_refuse_does_not_fail_its_batch(study, x, bob):
    post = x.post(bob, ago(1))
    study.roster("bob", "ann.bsky.social")
    study.collect()
    assert study.post_ids() == [post["id"]]
    assert study.warning("no valid X handle or id for ann.bsky.social")


def test_lookups_go_in_batches_of_a_hundred(study, x):
    study.roster(*(f"user{i}" for i in range(230)))
    study.collect()
    sizes = [len(request.get("usernames").split(",")) for request in x.requests]
    assert sizes == [100, 100, 30]
    assert study.warning("230 accounts")


def test_paid_posts_outlast_force_and_edits_of_the_roster(study, x, ann, bob):
    hers, his = fill(x, ann, 3), fill(x, bob, 3)
    study.collect()
    study.roster("bob")
    study.collect(forced=True)
    assert study.post_ids() == ids(his)
    ann.handle = "annie"
    study.roster("annie", "bob")
    study.collect(forced=True)
    assert study.post_ids() == ids(hers + his)
    assert set(x.sold.values()) == {1}
