import numpy as np

from benchmarks.communities import Kind, simulate
from hazardrank.base.times import WEEK
from hazardrank.models.targets.fixed_model import TargetModel


def test_the_target_model_finds_that_followers_answer_more(workers):
    community = simulate(Kind(accounts=30, weeks=25, responses=100), seed=0).community()
    fit = TargetModel(community, workers).fit()
    followed = fit.table().set_index("term").loc["followed"]
    assert fit.converged
    assert followed["estimate"] > 5 * followed["std_error"] > 0


def test_a_fit_before_a_moment_is_that_of_a_community_which_ends_there(community, workers):
    model, moment = TargetModel(community, workers), community.period.since + 5 * WEEK
    wanted = TargetModel(community.before(moment), workers).fit().theta
    np.testing.assert_array_equal(model.fit(before=moment).theta, wanted)
