import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from scipy.optimize import linprog

import hazardrank
from hazardrank.models.hazard.estimator import estimate
from tests.hazard.reference import community, encoded, frames, stacked

pytestmark = pytest.mark.slow


def unpenalised(actions, follows, says):
    with pytest.warns(RuntimeWarning, match=says):
        return hazardrank.fit(actions, follows)


def xi(fit):
    return fit.influence(pd.Series(1.0, fit.parameters.index))


def test_an_account_without_followers_has_no_alpha_and_no_xi():
    actions, follows = community(density=0.9)
    fit = unpenalised(actions, follows.query("followed != 'a002'"), "cannot identify α of a002")
    assert fit.converged
    assert fit.unidentified.to_dict() == {"a002": "alpha: it has no followers"}
    assert fit.parameters.isna().sum().tolist() == [1, 0, 1, 0]
    assert xi(fit).isna().tolist() == [False, False, True, False, False, False]


def test_an_account_that_follows_nobody_has_no_beta_but_has_xi():
    actions, follows = community(density=0.9)
    fit = unpenalised(actions, follows.query("follower != 'a002'"), "cannot identify β of a002")
    assert fit.converged and xi(fit).notna().all()
    assert fit.unidentified.to_dict() == {"a002": "beta: it follows no account of the model"}


def test_the_reference_is_the_first_account_that_has_an_alpha():
    actions, follows = community(density=0.9)
    follows = follows.query("followed != 'a000'")
    alpha = unpenalised(actions, follows, "α of a000").parameters["alpha"]
    assert np.isnan(alpha["a000"]) and alpha["a001"] == 0
    assert hazardrank.fit(actions, follows, ridge=1).parameters["alpha"]["a000"] == 0
    with pytest.raises(ValueError, match="reference, 'a000': it has no followers"):
        hazardrank.fit(actions, follows, reference="a000")


def test_an_account_that_never_responds_leaves_the_rest_at_their_limits():
    actions, follows = community(density=1, times=10**6)
    follows = follows.query("followed != 'a003' or follower != 'a004'")
    # Each topic opens with two posts, so that every account has seen one before any response.
    openers = [(topic, -1, name, False) for topic in range(25) for name in ("a000", "a001")]
    actions = pd.concat([actions, pd.DataFrame(openers, columns=actions.columns)])
    actions["is_response"] &= actions.account != "a003"
    fit = unpenalised(actions, follows, "did not converge.*run to infinity.*β of a003")
    assert not fit.converged
    assert list(fit.unidentified.index) == ["a003"] and "−∞" in fit.unidentified["a003"]

    never = pd.DataFrame({"account": ["a003"], "since": [-9], "until": [-8]})
    limit = hazardrank.fit(actions, follows.query("follower != 'a003'"), 1e-9, at_risk=never)
    assert_allclose(fit.parameters.drop("a003"), limit.parameters.drop("a003"), atol=1e-6)
    assert_allclose(xi(fit), xi(limit), atol=1e-6)

    penalised = hazardrank.fit(actions, follows, ridge=1)
    assert penalised.converged and np.isfinite(penalised.parameters).all(axis=None)
    assert penalised.unidentified.equals(fit.unidentified)


def test_xi_is_empty_where_it_would_be_infinite():
    fit = unpenalised(*frames(["aB", "aB", "C"], "ab"), "did not converge")
    assert "+∞" in fit.unidentified["b"] and xi(fit).isna().all()


def test_an_alpha_that_runs_to_infinity_is_not_the_reference():
    topics = ["aB", "aC", "bA", "bB", "bC", "cA", "cB", "cC"]
    fit = unpenalised(*frames(topics, "ab ac ba bc ca cb"), "did not converge")
    assert list(fit.unidentified.index) == ["a"]
    assert fit.parameters["alpha"]["b"] == 0


def test_each_part_of_a_split_network_has_a_shift_of_its_own_but_keeps_its_xi():
    actions, follows = community(accounts=7, density=1)
    follows = follows[(follows.follower < "a004") == (follows.followed < "a004")]
    fit = unpenalised(actions, follows, "α of a004, a005, a006, nor β of a004, a005, a006")
    assert fit.converged and fit.unidentified.str.contains("traded against").all()
    penalised = hazardrank.fit(actions, follows, ridge=1e-8)
    assert_allclose(xi(fit), xi(penalised), atol=1e-6)


def test_accounts_that_always_post_together_are_aliased():
    actions, follows = community(density=0.9)
    twin = actions.query("account == 'a001'").assign(account="twin", is_response=False)
    follows = pd.concat([follows, follows.query("followed == 'a001'").assign(followed="twin")])
    fit = unpenalised(pd.concat([actions, twin]), follows, "α of a001, twin")
    assert list(xi(fit).dropna().index) == ["a000", "a002", "a003", "a004", "a005"]


@given(
    topics=st.lists(st.text("abcdABCD", min_size=1, max_size=7), max_size=12),
    edges=st.sets(st.sampled_from([i + j for i in "abcd" for j in "abcd"])),
    ridge=st.sampled_from([0, 1]),
)
def test_any_tiny_community_gets_numbers_or_reasons(topics, edges, ridge):
    actions, follows = frames([*topics, "aB"], " ".join(["ab", *sorted(edges)]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "The (fit|data) ")
        fit = hazardrank.fit(actions, follows, ridge)
        ranking = fit.ranking(pd.Series(1.0, fit.parameters.index)).dropna(subset="xi")
    blank = fit.parameters.isna().any(axis=1)
    assert list(blank.index[blank]) == ([] if ridge else list(fit.unidentified.index))
    assert fit.converged or not ridge
    assert not (fit.parameters.abs() > 50).any(axis=None)
    assert ranking.eval("-50 < xi_low <= xi <= xi_high < 50").all()


def test_separation_that_takes_several_parameters_is_found():
    # Followers respond whenever a has posted more than d, and never when d has posted more. So
    # α_a − α_d grows without end, although each of the two is pulled both ways.
    topics = ["aadB", "aadC", "addA", "addD", "adA", "adB", "adC", "adD"]
    actions, follows = frames(topics, "ab ac db dc")
    fit = unpenalised(actions, follows, "did not converge")
    assert fit.unidentified.str.contains("along with other parameters").any()


@pytest.mark.parametrize("seed", range(20))
def test_separation_and_aliasing_are_those_that_a_linear_programme_finds(seed):
    actions, follows = community(seed, accounts=5, topics=6, actions=14 + 2 * seed, density=0.3)
    event, responded, design = stacked(actions, follows)
    margins = design[responded][np.searchsorted(event[responded], event)] - design
    # Find a direction that lowers no responder's margin over a rival, and raises as many as it can.
    rivals = len(margins)
    raised = linprog(
        np.append(np.zeros(10), -np.ones(rivals)),
        np.hstack([-margins, np.eye(rivals)]),
        np.zeros(rivals),
        bounds=[(None, None)] * 10 + [(0, 1)] * rivals,
    ).x[10:]
    free = null_space(margins[raised < 0.5], 1e-9)
    fitted = estimate(encoded(actions, follows), 0)
    followed, follower = fitted.data.network.tocoo().coords
    assert fitted.separated == (raised > 0.5).any()
    identified = np.abs(free[followed] + free[5 + follower]).max(axis=1) < 1e-7
    assert np.isfinite(fitted.edge_effects).tolist() == identified.tolist()


def test_a_faint_ridge_gives_an_unidentified_parameter_a_vast_error():
    actions, follows = community(density=0.9)
    fit = hazardrank.fit(actions, follows.query("follower != 'a002'"), ridge=1e-8)
    errors = fit.parameters["beta_se"]
    assert errors["a002"] > 1e4 and errors.drop("a002").max() < 1
