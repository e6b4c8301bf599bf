"""Rolling validation, split halves and the placebo."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import spearmanr

from benchmarks.known_truth import World, draw
from hazardrank.base.times import DAY, WEEK, WEEKLY
from hazardrank.measures import fading
from hazardrank.models import scoring
from hazardrank.models.community import Targets
from hazardrank.models.hazard.data import Intervals
from hazardrank.numerics.parallel import Threads
from hazardrank.study.settings.model import ModelSettings
from hazardrank.validation import checks, halves, refits, response_checks, rolling
from hazardrank.validation.responders import fit_responders


@pytest.fixture(scope="module")
def small():
    return draw(World(influence=1, named="appeal"), 0, accounts=12, weeks=12).community


def naming(community, rates, each_week=300):
    """The community with other responses: `rates` is weeks × accounts."""
    random, first = np.random.default_rng(0), community.period.since
    target = np.concatenate([random.choice(len(r), each_week, p=r / r.sum()) for r in rates])
    time = first + (np.arange(len(target)) + 0.5) * WEEK / each_week
    model = replace(community.model, accounts=pd.RangeIndex(rates.shape[1]))
    period = community.period._replace(until=first + len(rates) * WEEK)
    return replace(community, model=model, targets=Targets(time, target, target), period=period)


@pytest.mark.parametrize(
    ("weeks", "count", "length"), [(3, 0, 0), (6, 3, 1), (18, 4, 2), (52, 6, 4), (280, 6, 12)]
)
def test_periods_are_consecutive_and_lie_in_the_later_half(small, weeks, count, length):
    community = naming(small, np.ones((weeks, 12)), 30)
    since, until = np.reshape(scoring.later_periods(community, WEEKLY), (-1, 2)).T
    assert ((until - since) / WEEK).tolist() == [length] * count
    assert_array_equal(since[1:], until[:-1])
    assert (since >= np.mean(community.period)).all()


def test_another_week_keeps_the_cuts_where_they_were(small):
    cuts = [
        set(scoring.later_periods(naming(small, np.ones((w, 12)), 30), WEEKLY))
        for w in range(52, 58)
    ]
    assert all(len(cuts[k] & cuts[k + 1]) >= 5 for k in range(5))


def test_the_ceiling_is_what_the_true_rates_score(small):
    rates = np.random.default_rng(1).lognormal(0, 0.3, 4000)
    community = naming(small, np.tile(rates, (52, 1)), 10_000)
    periods = scoring.later_periods(community, WEEKLY)
    truth = rolling.score(community, periods, WEEKLY, [{"truth": rates}] * len(periods))["truth"]
    assert 0.5 < truth.score.value < 0.8
    ceiling = rolling.ceiling(community, periods, WEEKLY)
    assert ceiling.score.value == pytest.approx(truth.score.value, abs=0.03)
    by_period = [spearmanr(rates, community.received(period)).statistic for period in periods]
    assert truth.score.value == pytest.approx(np.mean(by_period))


@pytest.mark.parametrize(("drift", "shortest", "longest"), [(0, 60, 365), (0.5, 7, 14)])
def test_counts_fade_faster_where_appeal_drifts(small, drift, shortest, longest):
    random = np.random.default_rng(2)
    appeal = random.normal(0, 0.3, 60) + random.normal(0, drift, (30, 60)).cumsum(axis=0)
    community = naming(small, np.exp(appeal))
    age = (community.period.until - community.targets.time) / DAY
    total = fading.faded_responses(community, community.period).sum()
    assert np.exp2(-age / shortest).sum() - 1e-6 <= total <= np.exp2(-age / longest).sum() + 1e-6


def test_periods_that_disagree_widen_the_error():
    steady = scoring.over_periods([scoring.Score(0.5, np.array([0.4, 0.6]))] * 2)
    torn = scoring.over_periods([scoring.Score(r, np.array([r - 0.1, r + 0.1])) for r in (0, 1)])
    assert (steady.std_error, torn.std_error) == pytest.approx((0.1, 0.5))
    assert torn.minus(torn).std_error == 0


def test_a_shuffle_keeps_who_acts_when_and_each_topics_week_and_size(small):
    real, shuffled = small.model.actions, halves.shuffled(small.model).actions
    assert_array_equal(shuffled[1:], real[1:])
    assert sorted(zip(shuffled.topic, WEEKLY.number(shuffled.time), strict=True)) == sorted(
        zip(real.topic, WEEKLY.number(real.time), strict=True)
    )
    assert np.mean(shuffled.topic == real.topic) < 0.3
    assert halves.shuffled(replace(small.model, actions=real._replace(topic=real.cluster))) is None


def test_a_half_is_fitted_without_the_other_and_scored_on_it(small):
    actions, even = small.model.actions, halves.in_half(small.model.actions.time, 0)
    others = actions._replace(account=np.where(even, actions.account, (actions.account + 1) % 12))
    fit, refit = (
        halves.judge(data, 0, refits.fit(halves.only(data, 0), 1.0), False)
        for data in (small.model, replace(small.model, actions=others))
    )
    assert_array_equal(list(fit.estimates.values()), list(refit.estimates.values()))
    assert_array_equal(fit.times, np.sort(actions.time[actions.is_event & ~even]))
    assert refit.log_p.mean() < fit.uniform_log_p.mean() < fit.log_p.mean()


@pytest.mark.parametrize("per_week", [False, True])
def test_xi_excess_leaves_out_the_follower_count(small, per_week):
    """If α + β is 0.5 on every edge, Ξ is log followers + 0.5 · log(1 + M̄)."""
    actions = halves.only(small.model, 0).actions
    divisor = len(set(WEEKLY.number(actions.time) if per_week else actions.topic))
    wanted = 0.5 * np.log1p(np.bincount(actions.account) / divisor)
    found = halves.judge(small.model, 0, np.full(2 * small.size, 0.25), per_week)
    assert small.followers.max() > 1
    assert_allclose(found.estimates["xi_excess"], np.where(small.followers > 0, wanted, np.nan))


def test_nothing_from_a_scored_period_reaches_its_measures(small, monkeypatch):
    seen, settings = [], ModelSettings(ridge="auto")
    monkeypatch.setattr(rolling, "score", lambda *given: seen.append(given[-1]) or {})
    cut = scoring.later_periods(small, WEEKLY)[-2].since

    def moved(table, *columns):
        return table._replace(
            **{c: (getattr(table, c) + (table.time >= cut)) % 12 for c in columns}
        )

    other = replace(
        small,
        model=replace(small.model, actions=moved(small.model.actions, "account")),
        posts=moved(small.posts, "account"),
        targets=moved(small.targets, "responder", "target"),
    )
    for community, ridge in ((small, 1.0), (other, 30.0)):
        refits.score(community, settings, ridge, Threads(1))
        response_checks.rolling_rank(community)
    own, others = ([a | b for a, b in zip(*seen[k : k + 2], strict=True)] for k in (0, 2))
    for name in own[0]:
        assert_array_equal(own[-2][name], others[-2][name], err_msg=name)
    for name in ("xi", "pull", "faded_responses"):
        assert not np.allclose(own[-1][name], others[-1][name], equal_nan=True)


def test_the_scores_do_not_depend_on_the_workers_and_progress_is_told(small):
    told = []
    one = refits.score(small, ModelSettings(), 1.0, Threads(1), lambda *step: told.append(step))
    several = refits.score(small, ModelSettings(), 1.0, Threads(3))
    pd.testing.assert_frame_equal(checks.table([one]), checks.table([several]))
    done, (total, *others) = zip(*told, strict=True)
    assert len(set(done)) == 14 and sorted(done) == list(done) and {done[-1], *others} == {total}


def test_a_cut_is_fitted_again_only_if_something_before_it_has_changed(small, monkeypatch):
    fitted, fit, stored = [], refits.fit, {}
    monkeypatch.setattr(refits, "fit", lambda *given: fitted.append(1) or fit(*given))
    monkeypatch.setattr(halves, "can_halve", lambda _: False)

    def refitted(community, ridge=1.0, **settings):
        fitted.clear()
        refits.score(community, ModelSettings(**settings), ridge, Threads(1), stored=stored)
        assert len(stored) == 6
        return len(fitted)

    *_, last_but_one, last = scoring.later_periods(small, WEEKLY)
    model = small.model
    assert refitted(small) == 6
    covered = Intervals(np.arange(12), np.full(12, np.nan), np.full(12, last.until))
    assert refitted(replace(small, model=replace(model, at_risk=covered))) == 0
    for since, changed in ((last.since, 0), (last_but_one.since, 1)):
        later = model.actions.time >= since
        actions = model.actions._replace(topic=model.actions.topic + 1000 * later)
        other = replace(small, model=replace(model, actions=actions))
        assert refitted(other) == changed
    assert refitted(small, 2.0) == 6
    assert refitted(small, 2.0, mean_activity="per_week") == 0


def test_an_added_week_refits_only_its_own_half_and_changes_no_score(small, monkeypatch):
    monkeypatch.setattr(scoring, "later_periods", lambda *_: [])

    class Counting(Threads):
        fits = 0

        def map(self, function, items):
            self.fits += sum(job.func is not halves.judge for job in items)
            return super().map(function, items)

    end = WEEKLY.floor(small.targets.time[-1])
    stored, workers, told = {}, Counting(1), []
    earlier = small.before(end)
    earlier = replace(earlier, model=replace(earlier.model, at_risk=small.model.at_risk))
    refits.score(earlier, ModelSettings(), 1.0, Threads(1), stored=stored)
    added = refits.score(small, ModelSettings(), 1.0, workers, lambda *s: told.append(s), stored)
    # With real and with shuffled topics.
    assert workers.fits == 2 and told[-1][0] == told[-1][1]
    afresh = refits.score(small, ModelSettings(), 1.0, Threads(1))
    pd.testing.assert_frame_equal(checks.table([added]), checks.table([afresh]), check_exact=True)


def test_a_strong_ridge_leaves_adjusted_with_the_fit_of_activity(small):
    fits = fit_responders(small, 1e9, Threads(1))
    assert np.abs(fits.activity.theta).max() > 0.1
    assert_allclose(fits.adjusted.theta[2 * small.size :], fits.activity.theta, atol=1e-3)
