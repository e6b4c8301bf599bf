"""Prices, the budget, and the ways in which X's money runs out."""

import re
from contextlib import suppress

import pytest
from click.testing import CliRunner

from hazardrank.base.errors import TemporaryError
from hazardrank.cli.main import main
from hazardrank.pipeline.runner import run_stage
from tests.live.fake_server import Reply
from tests.live.fake_x import problem
from tests.live.studies import ago, fill, ids


def estimated(text):
    return float(re.search(r"about \$([\d,]+\.\d\d)", text)[1].replace(",", ""))


def cost(study, *flags):
    study.context()
    result = CliRunner().invoke(main, ["cost", str(study.path), *flags])
    assert result.exit_code == 0, result.output
    return result.output


@pytest.mark.parametrize("budget", [0, 0.01, 0.5, 2.37])
def test_the_bill_never_passes_the_budget_and_more_budget_fetches_the_rest(
    study, x, ann, bob, budget
):
    outsider = x.add_user("9", "out")
    others = fill(x, outsider, 300)
    dearest = [
        x.post(ann, ago(1 + i), quoted=others[i], replied_to=others[150 + i]) for i in range(150)
    ]
    posts, ann.follows = dearest + fill(x, bob, 150), [str(n) for n in range(2, 200)]
    study.collect(budget=budget, follows=True)
    assert x.mills / 1000 == study.spent() <= budget
    assert study.spent() > budget - 0.075
    assert study.post_ids() == sorted(x.sold)
    assert study.warning(f"budget of ${budget:.2f} is used up")
    study.collect(budget=100)
    assert (study.post_ids(), study.warnings) == (ids(posts), [])
    assert set(x.sold.values()) == {1}


def test_a_small_budget_is_shared_among_the_accounts(study, x, ann, bob):
    fill(x, ann, 900)
    fill(x, bob, 900)
    study.collect(budget=4)
    (hers,), (his,) = study.rows("SELECT count(*) FROM raw_posts GROUP BY author")
    assert abs(hers - his) <= 100


@pytest.mark.parametrize(("budget", "edges", "posts"), [(1.5, 1, 83), (0.9, 0, 163)])
def test_a_small_budget_buys_the_network_first_if_it_can_buy_all_of_it(
    study, x, ann, budget, edges, posts
):
    fill(x, ann, 400)
    ann.follows = [str(number) for number in range(2, 102)]
    study.collect(budget=budget, follows=True)
    assert study.db.count("raw_follows") == edges
    assert len(study.post_ids()) == pytest.approx(posts, abs=5)


def test_a_monthly_budget_starts_afresh_and_one_for_the_study_does_not(study, x, ann, days_pass):
    fill(x, ann, 300)
    study.collect(budget=1)
    days_pass(32)
    study.collect()
    assert study.spent() <= 1
    study.collect(budget_per="month")
    assert len(study.post_ids()) == 300


def test_each_price_is_announced_before_the_money_is_spent(study, x, ann):
    ann.created, ann.follows = ago(50), [str(n) for n in range(100)]
    fill(x, ann, 300)
    heard = []
    x.fail("/2/", lambda request: heard.append(len(study.announced)), times=2)
    study.collect(follows=True)
    assert heard == [1, 2]
    assert "2 accounts" in study.announced[0] and "$0.02" in study.announced[0]
    assert study.announced[1].startswith(
        "Collecting from X should cost about $3.00: $2.00 for 300 posts, $1.00 for 100 follows."
    )


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (problem(402, "CreditsDepleted", "credits"), "no credit left"),
        (problem(402, "Payment Required", "credits-depleted", host="api.x.com"), "no credit left"),
        (problem(429, "UsageCapExceeded", "usage-capped"), "cap on posts"),
        (Reply(403, {"title": "SpendCapReached"}), "spending cap"),
    ],
)
def test_spent_credit_stops_at_once_and_keeps_what_was_fetched(study, x, ann, waits, reply, words):
    fill(x, ann, 250)
    x.fail("/1/tweets", reply, times=99, after=1)
    study.collect()
    assert (len(study.post_ids()), len(x.asked("/1/tweets")), waits) == (100, 2, [])
    assert study.warning(words) in study.announced
    assert study.spent() == x.mills / 1000


def test_a_page_whose_answer_was_lost_stays_on_the_ledger(study, x, ann):
    x.fail("/1/tweets", Reply(200, {"data": []}, cut=True), times=99)
    study.collect()
    assert len(x.asked("/1/tweets")) == 3
    assert study.rows("SELECT dollars FROM live_charges WHERE NOT settled") == [(1.5,)] * 3


@pytest.mark.parametrize(("budget", "lost"), [(2, 4), (5, 1), (20, 4), (20, 99)])
def test_retries_that_x_bills_are_booked_and_held_to_the_budget(study, x, ann, budget, lost):
    study.roster("ann")
    posts, x.lost_answers = fill(x, ann, 400), lost
    with suppress(TemporaryError):
        study.collect(budget=budget, retries=4)
    assert 0.5 < x.mills / 1000 <= study.spent() <= budget
    x.lost_answers = 0
    study.collect(budget=100)
    assert (study.post_ids(), study.warnings) == (ids(posts), [])


@pytest.mark.parametrize(
    ("lost", "then"),
    [
        (Reply(cut=True), Reply(402)),
        (Reply(cut=True), Reply(429, {}, {"Retry-After": 9999})),
        (Reply(200, b'{"data": [{"id'), Reply(503)),
    ],
)
def test_a_lost_answer_stays_booked_when_its_retry_fails_at_no_cost(study, x, lost, then):
    x.fail("/1/tweets", lost)
    x.fail("/1/tweets", then, times=99)
    study.collect()
    assert study.spent() == pytest.approx(0.02 + 1.5)


def test_cost_sends_nothing_writes_nothing_and_needs_no_key(study, x, monkeypatch):
    monkeypatch.delenv("X_BEARER_TOKEN")
    study.live |= {"follows": True, "budget": 50}
    output = cost(study)
    assert estimated(output) == pytest.approx(2 * (0.01 + 3200 * 4 / 3 * 0.005 + 15), abs=0.01)
    assert "will stop early" in output and "2 accounts not yet looked up" in output
    assert (x.requests, list(study.workdir.iterdir())) == ([], [])


def test_cost_with_lookups_predicts_the_bill_and_the_run_reuses_them(study, x, ann, bob):
    ann.created = ago(100)
    sources = fill(x, x.add_user("9", "out"), 300)
    for i in range(900):
        x.post(ann, ago(100 - i / 9), **({"retweeted": sources[i // 3]} if i % 3 == 0 else {}))
    study.period(ago(50), ago(1))
    foretold = estimated(cost(study, "--look-up"))
    assert x.mills == 20
    run_stage("collect", study.context())
    assert len(x.asked("/2/users/by")) == 1 == len(x.requests) - len(x.asked("/tweets"))
    assert x.mills / 1000 == pytest.approx(foretold, rel=0.05)
    assert estimated(cost(study)) == 0


def test_cost_of_a_study_without_x_is_nothing(study):
    study.live["source"] = "bluesky"
    assert "costs nothing" in cost(study)
