"""kill -9 in the middle of a collection."""

import pytest

from hazardrank.live import handover as live
from hazardrank.pipeline.runner import opened, run_stage
from tests.live.studies import LiveStudy, fill, ids

pytestmark = pytest.mark.slow


def test_killed_runs_resume_with_no_gap_and_buy_only_a_lost_page_again(tmp_path, x, ann, bob):
    posts = fill(x, ann, 450) + fill(x, bob, 250)
    ann.follows = [str(number) for number in range(2, 1500)]
    study = LiveStudy(tmp_path, x)
    study.roster("ann", "bob")
    study.live["follows"] = True

    study.collect_until_killed("/1/following", after=1)
    study.collect_until_killed("/tweets", after=3)
    assert (len(x.sold), set(x.sold.values())) == (300, {1})
    study.collect_until_killed("/1/tweets", after=2, paid=True)
    context = study.context()
    run_stage("collect", context)

    with opened(context, read_only=True) as study.db:
        assert study.post_ids() == ids(posts)
        assert study.db.count("live_posts") == len(posts)
        assert study.db.count("live_follows") == len(ann.follows)
        assert study.rows("SELECT count(*) FROM live_charges WHERE NOT settled") == [(3,)]
        assert study.spent() >= x.mills / 1000
        assert live.state(study.db, context)
    assert sum(x.sold.values()) == len(posts) + 100
    assert len(x.asked("/2/users")) - len(x.asked("/tweets")) - len(x.asked("/following")) == 1
    assert context.warnings == []
