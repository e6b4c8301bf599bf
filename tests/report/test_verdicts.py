"""The opening says what the results say, flattering or not."""

import pytest

from hazardrank.report import verdicts as answers
from tests.report.made_up import made_up, read


@pytest.fixture(scope="module")
def db():
    return made_up(names=["Ann", "Bob", "Cy"])


@pytest.fixture
def said(db, tmp_path):
    """An answer's words after some changes to the results, which are then undone."""

    def say(question, *changes):
        db.connection.begin()
        for change in changes:
            db.connection.execute(change)
        answer = question(read(db, tmp_path))
        db.connection.rollback()
        return answer if isinstance(answer, str) else " ".join([answer.verdict, *answer.grounds])

    return say


def test_the_leader_by_xi_is_named_and_so_is_the_one_by_pull(said):
    words = said(answers.who_leads, "UPDATE out_pull SET pull = 99 WHERE account = 'user002'")
    assert words.startswith("Ann ranks first.")
    assert "Next come Bob, Cy," in words
    assert "Cy leads, with 99.0 a week" in words


def test_a_tie_is_called_a_tie(said):
    words = said(answers.who_leads, "UPDATE out_influence SET rank = 1 WHERE rank = 2")
    assert words.startswith("Ann and Bob share first place.")


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        ("UPDATE out_fit SET converged = true", "First place is open among 3 accounts."),
        ("UPDATE out_influence SET rank_low = 2 WHERE rank = 3", "Not sure: Bob could be first."),
        ("UPDATE out_influence SET rank_low = rank, rank_high = rank", "First place is clear."),
        ("UPDATE out_influence SET rank_low = NULL, rank_high = NULL", "There is no telling."),
        ("UPDATE out_fit SET converged = false", "Not at all: the fit did not converge."),
    ],
)
def test_certainty_follows_the_rank_intervals(said, change, verdict):
    assert said(answers.how_sure, change).startswith(verdict)


def test_certainty_counts_the_safe_top_ten_and_the_seeds(said):
    assert "Of the top ten, 8 are sure" in said(answers.how_sure)
    assert "moves an account 1.2 places" in said(answers.how_sure)


def test_xi_that_tracks_followers_is_called_a_count_of_followers(said):
    words = said(answers.beyond_followers)
    assert words.startswith("Hardly.")
    assert "0.32 with Ξ, 0.34 with pull, 0.38 with PageRank and 0.39 with follower count" in words
    assert "adds nothing clear (p = 0.400)" in words


def test_xi_gets_credit_only_for_a_clear_and_positive_coefficient_beside_followers(said):
    change = "UPDATE out_regressions SET p = 0.0001, estimate = {} WHERE model = 'xi+followers'"
    assert said(answers.beyond_followers, change.format(1)).startswith("Yes, though")
    assert said(answers.beyond_followers, change.format(-1)).startswith("Hardly.")


def test_xi_that_departs_from_followers_is_said_to(said):
    words = said(answers.beyond_followers, "UPDATE out_influence SET followers = 1 + rank % 3")
    assert "departs from the count" in words


def test_foresight_is_graded_from_the_held_out_scores(said):
    assert said(answers.foresight).startswith("Ξ is a weak guide. Pull is a good guide.")
    worse = "UPDATE out_validation SET score = score - 5 WHERE model IN ('xi', 'pull')"
    assert said(answers.foresight, worse).startswith("Ξ and pull are each no guide.")


@pytest.mark.parametrize(
    ("model", "versus", "doubt"),
    [("pull", "recent_responses", "does not clearly beat"), ("paper", "uniform", "no better than")],
)
def test_a_gain_within_its_error_is_not_called_a_win(said, model, versus, doubt):
    change = f"UPDATE out_validation SET versus = '{versus}', gain = {{}} WHERE model = '{model}'"
    assert doubt in said(answers.foresight, change.format(0.001))
    assert doubt not in said(answers.foresight, change.format(0.03))


@pytest.mark.parametrize(
    ("score", "effect"),
    [(-3.79, "a little"), (-3.2, "a good deal"), (-3.9, "worse"), (-3.8, "no clear difference")],
)
def test_the_network_terms_are_given_their_due(said, score, effect):
    change = f"UPDATE out_validation SET score = {score} WHERE model = 'adjusted'"
    assert effect in said(answers.network_terms, change)
