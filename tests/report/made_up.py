"""Warehouses filled with made-up results, of any size, without running the earlier stages."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd

from hazardrank.pipeline.graph import NAMES
from hazardrank.regression.fitting import RESPONSES
from hazardrank.regression.window import MODELS
from hazardrank.report.results import read_results
from hazardrank.tasks import report
from hazardrank.warehouse.connect import in_memory
from tests.helpers import context_for, given, given_period

START = date(2024, 1, 1)
SECRET = "xylophonic"
# Each would act as code in one of the formats.
AWKWARD_NAMES = (
    '<img src=x onerror="document.title=1">',
    "</script><script>document.title=1</script>",
    "=1+1",
    r"\input{nothing} 100% & $x^2$ _#",
    "$\\frac$ \x00\x0b\x1b ]]> &amp; \u202e",
    "[1] 李小龙 🙂 Zoë {{ 7*7 }} %s",
)
AWKWARD_POST = f"@here {SECRET} </p><svg onload='document.title=1'>\n\\end{{table}} \x08$a$"
AWKWARD_WINDOW = "../<b>=x</b>"
SCORES = {
    "who_responds": {"uniform": -4.4, "paper": -4.3, "activity": -3.8, "adjusted": -3.79},
    "who_is_answered": {"uniform": -4.4, "target": -3.3},
    "next_period_rank": {
        "pagerank": 0.2, "followers": 0.3, "xi": 0.35, "responses_received": 0.67, "pull": 0.7,
    },
}  # fmt: skip


def made_up(accounts=14, weeks=8, windows=("early",), posts=None, names=(), text="Hello"):
    """`names` go to the first accounts, which are also the first by Ξ."""
    db, random = in_memory(), np.random.default_rng(0)
    handles = np.array([f"user{i:03}" for i in range(accounts)])
    mondays = [START + timedelta(weeks=week) for week in range(weeks)]
    since = datetime.combine(START, time())
    given_period(db, since, since + timedelta(weeks=weeks))
    for window, length in [("all", weeks), *((window, 2) for window in windows)]:
        until = since + timedelta(weeks=length)
        row = window, START, (until - timedelta(1)).date(), since, until, 30.0
        given(db, "out_windows", "window first_day last_day since until half_life_days", row)
    _people(db, handles, names)
    _posts(db, random, handles, mondays, posts or 6 * accounts * weeks, text)
    _measures(db, random, handles, mondays, ["all", *windows])
    _checks(db, random, handles, mondays)
    _regressions(db, ["all", *windows], accounts)
    return db


def written(db, folder, **tables):
    """Run the stage, and return the folder of results."""
    inputs = {"accounts": "accounts.csv", "leadership": "scores.csv"}
    context = context_for(folder, **{"inputs": inputs} | tables)
    report.run(db, replace(context, earlier_stages=NAMES[:-1]))
    return context.results


def read(db, folder, **tables):
    return read_results(db, context_for(folder, **tables).study, NAMES)


def _put(db, table, **columns):
    db.append(table, pd.DataFrame(columns))


def _people(db, handles, names):
    names = [*names, *(f"Member Number {i}" for i in range(len(names), len(handles)))]
    parties = np.resize(["Harbour", "Orchard", "Harbour", "Orchard", "Moor"], len(handles))
    _put(db, "raw_accounts", account=handles, name=names, party=parties)
    _put(db, "core_accounts", account=handles, in_model=True, posts=9, first_post=START)
    _put(db, "core_follows", follower=handles, followed=np.roll(handles, 1))
    columns = "file role sha256 fingerprint records rejected"
    given(db, "raw_files", columns, ("posts.csv", "posts", "ab" * 32, "", 9, 0))


def _posts(db, random, handles, mondays, count, text):
    n, ids = len(handles), np.arange(count).astype(str)
    author, week = (
        random.integers(n, size=count),
        np.array(mondays)[np.arange(count) % len(mondays)],
    )
    times = pd.to_datetime(week) + pd.to_timedelta(random.integers(7 * 24, size=count), "h")
    shared = {"post_id": ids, "account": handles[author], "time": times, "week": week}
    _put(db, "core_posts", **shared, text=text, kind="mention", is_response=True)
    target = (author + 1 + random.zipf(1.3, count) * 5 % (n - 1)) % n
    _put(db, "core_targets", post_id=ids, target=handles[target], kind="mention")
    _put(db, "core_events", **shared, topic="t")
    for number in range(10):
        words = [[f"word{number}", f"week{monday:%m%d}", "harbour", "bridge"] for monday in mondays]
        topics = [f"{monday}/{number}" for monday in mondays]
        coherence = random.normal(0, 0.2, len(mondays))
        _put(
            db,
            "core_topics",
            topic=topics,
            week=mondays,
            posts=30,
            words=words,
            coherence=coherence,
        )


def _measures(db, random, handles, mondays, windows):
    n = len(handles)
    rank, level = np.arange(1, n + 1), np.linspace(4, 1, n)
    for turn, window in enumerate(windows):
        # Each further window has the next account as its leader.
        key = {"window": window, "account": np.roll(handles, -turn)}
        _put(
            db, "out_influence", **key, xi=level, rank=rank, xi_pooled=level, rank_pooled=rank,
            active=True, pagerank=1 / n, mean_activity=0.5,
            followers=np.exp(level + random.normal(0, 0.05, n)).round(), xi_low=level - 0.1,
            xi_high=level + 0.1, rank_low=(rank - 2).clip(1), rank_high=(rank + 2).clip(1, n),
        )  # fmt: skip
        pull = random.lognormal(size=n)
        share, place = pull / pull.sum(), n - pull.argsort().argsort()
        _put(
            db, "out_pull", **key, pull=pull, pull_low=pull / 1.2, pull_high=pull * 1.2,
            pull_rank=place, pull_rank_low=(place - 2).clip(1),
            pull_rank_high=(place + 2).clip(1, n),
            pull_share=share, pull_share_low=share / 1.2, pull_share_high=share * 1.2,
            pull_excess=pull - 1.5, responses_received=(pull * 900).round(), responders=n // 2,
            top_responder_share=0.2, top_step_share=0.2,
        )  # fmt: skip
        _put(db, "out_measures", **key, measure="faded_responses", value=pull * 90)
    weekly = {"week": np.repeat(mondays, n), "account": np.tile(handles, len(mondays))}
    xi = np.tile(level, len(mondays)) + random.normal(0, 0.1, n * len(mondays))
    _put(db, "out_weekly_influence", **weekly, xi=xi, mean_activity=0.5)
    _put(db, "out_weekly_pull", **weekly, pull=np.exp(xi - 2), responses_received=1)
    _put(
        db, "out_timeline", since=weekly["week"], account=weekly["account"], responses=3,
        responders=2, pull_share=np.exp(xi) / np.exp(level).sum(),
    )  # fmt: skip
    _put(db, "out_weekly_account_fit", **weekly, observed=random.poisson(3, len(xi)), expected=3.0)
    alpha, beta = random.normal(size=(2, n))
    _put(db, "out_parameters", account=handles, alpha=alpha, beta=beta)


def _checks(db, random, handles, mondays):
    given(
        db, "out_fit",
        "converged iterations log_likelihood ridge accounts events clusters unidentified solver "
        "warm_start message",
        (True, 5, -99.5, 1.0, len(handles), 9, len(mondays), 0, "newton", False, "It converged."),
    )  # fmt: skip
    for task, scores in SCORES.items():
        _put(
            db, "out_validation", task=task, model=list(scores), score=list(scores.values()),
            std_error=0.05, gain_std_error=0.001, n=50, held_out_from=mondays[-1],
            held_out_since=mondays[-1], step="week",
        )  # fmt: skip
    db.connection.execute("UPDATE out_validation SET gain = 0.04 WHERE model IN ('xi', 'pull')")
    expected = random.uniform(5, 90, len(handles))
    fit = {"observed": random.poisson(expected), "residual": random.normal(size=len(handles))}
    _put(db, "out_account_fit", account=handles, expected=expected, **fit)
    _put(
        db, "out_weekly_fit", week=mondays, events=9, log_likelihood=-2.0,
        uniform_log_likelihood=-3.0, misplaced=0.3, baseline_hazard=0.1,
    )  # fmt: skip
    _put(db, "out_baseline_hazard", hour=range(168), hazard=random.random(168), cumulative_hazard=1)
    given(db, "out_lead", "measure reason", ("xi", "It holds up."))
    given(db, "out_follow_share", "kind targets on_edge share by_chance", ("all", 10, 8, 0.8, 0.4))
    given(db, "out_ridge_path", "ridge score chosen", (1.0, -4.1, True), (10.0, -4.2, False))
    given(db, "out_seed_stability", "replicate xi_correlation mean_rank_shift", (1, 0.97, 1.25))


def _regressions(db, windows, n):
    rows = [
        (window, response, model, term, -0.25, 0.1, -2.5, 0.4, 0.3 + len(model) / 100, n, 2, n - 3)
        for window in windows
        for response in RESPONSES
        for model, terms in MODELS.items()
        for term in ("intercept", *terms)
    ]
    columns = "window response model term estimate std_error t p r_squared n df_model df_resid"
    given(db, "out_regressions", columns, *rows)
