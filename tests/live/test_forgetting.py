"""What is forgotten leaves the stored pages, and no later page brings it back."""

import pytest

from hazardrank.pipeline.runner import opened, run_stage
from tests.forgetting.traces import files_holding, forget
from tests.live.studies import LiveStudy, ago, fill

pytestmark = pytest.mark.slow


def collected(study, **settings):
    """Each post's author and text, and whom it answers."""
    run_stage("collect", context := study.context(**settings))
    with opened(context, read_only=True) as study.db:
        return study.rows("SELECT author, text, refs[1].account_id FROM raw_posts ORDER BY time")


def traces(study, *words):
    return [word for word in words if files_holding(study.workdir, word)]


def test_a_post_on_x_goes_with_its_edits_and_retweets_and_a_quote_still_counts(
    tmp_path, x, ann, bob
):
    study = LiveStudy(tmp_path, x)
    study.roster("ann", "bob")
    x.post(ann, ago(9), "stays")
    typo = x.post(ann, ago(8), "zebracorn tpyo")
    collected(study)
    post = x.post(ann, ago(7), "zebracorn typo", replaces=typo)
    x.post(bob, ago(6), "look", quoted=post)
    x.post(bob, ago(5), retweeted=post)
    collected(study)
    assert traces(study, "zebracorn")
    x.requests.clear()
    forget(study.path, "--post", post["id"])
    assert (x.requests, traces(study, "zebracorn", post["id"], typo["id"])) == ([], [])
    x.post(bob, ago(4), retweeted=post)
    x.post(bob, ago(3), "again", quoted=post)
    assert collected(study) == [("ann", "stays", None), ("bob", "look", "1"), ("bob", "again", "1")]
    assert traces(study, "zebracorn", post["id"], typo["id"]) == []
    with opened(study.context(), read_only=True) as study.db:
        assert study.spent() == x.mills / 1000


def test_an_account_on_x_goes_under_all_its_handles_and_is_never_asked_for(tmp_path, x, ann, bob):
    study, gone = LiveStudy(tmp_path, x), x.add_user("987654321", "Zebracorn")
    study.roster("ann", "bob", "zebracorn")
    ann.follows, gone.follows = [bob.id, gone.id], [ann.id]
    fill(x, gone, 3)
    post = x.post(gone, ago(0.9), "quokka")
    x.post(ann, ago(0.8), "no", thread=[gone, bob], mentions=[gone, bob], replied_to=post)
    x.post(ann, ago(0.7), retweeted=post)
    collected(study, follows=True)
    gone.handle = "Okapi"
    collected(study)
    forget(study.path, "--account", "okapi")
    x.requests.clear()
    x.post(bob, ago(0.5), "@Okapi look", mentions=[gone], quoted=post)
    texts = [text for _, text, _ in collected(study)]
    assert texts == ["@_________ @Bob no", "@_____ look"]
    assert traces(study, "zebracorn", "okapi", "quokka", gone.id, post["id"]) == []
    assert gone.id not in str(x.requests)
    run_stage("classify", context := study.context())
    with opened(context, read_only=True) as study.db:
        assert study.rows("FROM core_targets") == []  # X put Bob's handle there, not Ann.
        assert study.rows("FROM core_follows") == [("ann", "bob")]


def test_on_bluesky_embedded_copies_go_too(tmp_path, sky):
    ann, bob, cy = (sky.add_user(f"did:plc:{n}", f"{n}.example.org") for n in ("ann", "bob", "cyx"))
    study = LiveStudy(tmp_path, sky)
    study.roster(ann.handle, bob.handle, cy.handle)
    hers, theirs = sky.post(ann, ago(9), "zebracorn"), sky.post(cy, ago(9), "quokka")
    for days, post in ((8, hers), (7, theirs)):
        sky.repost(bob, ago(days), post)
        quote = sky.post(bob, ago(days - 0.5), "é", quote=post, mentions=[cy, ann])
        quote["embed"] = {"record": {key: post[key] for key in ("uri", "author")} | post["record"]}
    collected(study)
    link = f"https://bsky.app/profile/{ann.handle}/post/{hers['uri'].rpartition('/')[2]}"
    forget(study.path, "--post", link, "--account", cy.id)
    text = f"é @{'_' * len(cy.handle)} @{ann.handle}"
    assert collected(study) == [(bob.handle, text, ann.id)] * 2
    assert traces(study, "zebracorn", "quokka", "cyx", f'{hers["uri"]}"') == []


def test_retweets_of_other_posts_with_the_same_words_stay_in_the_paid_pages(tmp_path, x, ann, bob):
    study = LiveStudy(tmp_path, x)
    study.roster("ann", "bob")
    words = "Happy New Year to you all"
    gone, twin = x.post(ann, ago(9), words), x.post(ann, ago(8), words)
    his = x.post(bob, ago(7), f"{words} in Ohio")
    x.post(ann, ago(6), retweeted=his)
    x.post(bob, ago(5), retweeted=twin)
    x.post(bob, ago(4), retweeted=gone)
    before = collected(study)
    assert "1 post, with 1 retweet" in forget(study.path, "--post", gone["id"])
    assert collected(study) == before[1:-1]
