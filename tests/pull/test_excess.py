import numpy as np
import statsmodels.api as sm

from hazardrank.models.pull.excess import explained_shares


def test_what_posts_and_followers_explain_is_a_poisson_regression():
    random = np.random.default_rng(0)
    shares, posts = random.dirichlet(np.ones(20), 3), random.integers(0, 50, (3, 20))
    followers = random.integers(0, 15, 20)
    for k, found in enumerate(explained_shares(shares, posts, followers)):
        design = sm.add_constant(np.log1p(np.column_stack([posts[k], followers])))
        oracle = sm.GLM(1000 * shares[k], design, sm.families.Poisson()).fit()
        np.testing.assert_allclose(found, oracle.mu / 1000, rtol=1e-6)


def test_equal_posts_and_followers_explain_only_an_equal_share():
    explained = explained_shares(np.array([[0.5, 0.3, 0.2]]), np.full((1, 3), 7), np.zeros(3))
    np.testing.assert_allclose(explained, 1 / 3)


def test_where_only_the_busiest_account_is_answered_its_posts_explain_all():
    explained = explained_shares(np.array([[1.0, 0, 0]]), np.array([[9, 2, 1]]), np.zeros(3))
    np.testing.assert_allclose(explained, [[1, 0, 0]], atol=1e-6)
