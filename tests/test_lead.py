"""The rule that picks the lead measure."""

import pandas as pd
import pytest

from benchmarks.known_truth import WORLDS
from benchmarks.verdicts import said
from hazardrank.validation.lead import choose_lead

HELD = {"xi", "pull", "followers"}
# Score, gain, and the standard error of both.
PASSING = {
    "xi_excess": ("split_half", 0.8, None, 0.05),
    "paper": ("placebo", -3.0, 0.3, 0.01),
    "shuffled_topics": ("placebo", -3.1, -0.1, 0.01),
    "adjusted": ("who_responds", -3.0, 0.1, 0.01),
    "xi": ("next_period_rank", 0.5, 0.2, 0.05),
}


def scores(**changes):
    rows = [(model, *row, row[-1]) for model, row in (PASSING | changes).items() if row]
    columns = ["model", "task", "score", "gain", "std_error", "gain_std_error"]
    return pd.DataFrame(rows, columns=columns)


@pytest.mark.parametrize(
    ("changes", "measure", "words"),
    [
        ({}, "xi", "it repeats between odd and even weeks (rank correlation 0.80 ± 0.05), and"),
        ({"xi_excess": ("split_half", 0.6, None, 0.05)}, "xi", "it repeats between odd and even"),
        ({"xi_excess": ("split_half", 0.59, None, 0.05)}, "pull", "does not repeat well"),
        ({"xi_excess": ("split_half", 0.55, None, 0.05)}, "pull", "does not repeat well"),
        ({"xi_excess": ("split_half", 0.7, None, 0.4)}, "pull", "does not repeat well"),
        ({"shuffled_topics": ("placebo", -3.1, -0.1, 0.06)}, "pull", "not clearly better than"),
        ({"shuffled_topics": ("placebo", -3.1, 0.1, 0.01)}, "pull", "not clearly better than"),
        ({"shuffled_topics": ("placebo", -3.1, -0.03, 0.001)}, "pull", "barely better"),
        ({"paper": ("placebo", -3.0, -0.1, 0.01)}, "pull", "worse than a guess"),
        ({"xi_excess": None}, "xi", "in held-out weeks the follow network helps"),
        ({"shuffled_topics": None, "xi": ("next_period_rank", 0.5, 0.05, 0.05)}, "pull", "but Ξ"),
        ({"xi_excess": None, "adjusted": ("who_responds", -3, 0.01, 0.01)}, "pull", "not clearly"),
        ({"shuffled_topics": None}, "xi", "in held-out weeks the follow network helps"),
        (
            {"shuffled_topics": None, "xi_excess": ("split_half", 0.3, None, 0.05)},
            "pull",
            "does not repeat well",
        ),
        (
            {"xi_excess": None, "shuffled_topics": ("placebo", -3.1, 0.1, 0.01)},
            "pull",
            "not clearly better than",
        ),
        ({"xi_excess": None, "adjusted": None}, "pull", "do not allow a test"),
    ],
)
def test_xi_leads_only_if_it_passes_both_checks(changes, measure, words):
    chosen, reason = choose_lead(scores(**changes), HELD)
    assert chosen == measure and words in reason


@pytest.mark.parametrize(
    ("held", "measure"),
    [({"pull"}, "pull"), ({"pull", "followers"}, "pull"), ({"xi", "followers"}, "xi")],
)
def test_a_measure_that_no_account_has_cannot_lead(held, measure):
    assert choose_lead(scores(), held)[0] == measure


def test_the_study_file_overrides_the_rule_and_the_reason_says_so(study):
    by_rule = study.table("out_lead")["measure"].item()
    other = {"xi": "pull", "pull": "xi"}[by_rule]
    study.edit("[windows]", f'[report]\nlead = "{other}"\n[windows]')
    study.run("lead")
    measure, reason = study.table("out_lead").iloc[0]
    assert measure == other and reason.startswith(
        "The study file asks for it. Without that setting"
    )


@pytest.mark.parametrize("name", list(WORLDS)[:3])
def test_the_verdicts_are_right_where_the_truth_is_known(name):
    for seed in range(2):
        full = said(WORLDS[name], seed, accounts=24, weeks=16)["full"]
        assert full.xi_adds == bool(WORLDS[name].influence) and not full.wrongly_clear
