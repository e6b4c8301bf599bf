import json
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.special import expit
from statsmodels.genmod.families import Binomial

from hazardrank.base.errors import InputError
from hazardrank.regression.fitting import squeezed_logit
from hazardrank.regression.window import MODELS
from hazardrank.tasks import regress
from tests.helpers import context_for, given

pytestmark = pytest.mark.slow

END = date(2024, 12, 31)


@pytest.fixture
def people():
    rng, n = np.random.default_rng(5), 30
    frame = pd.DataFrame({"account": [f"a{i:02}" for i in range(n)], "xi": rng.normal(3, 1, n)})
    frame = frame.assign(
        govtrack_id=[str(400 + i) for i in range(n)],
        party=rng.choice(["Republican", "Democrat", "Independent"], n),
        gender=rng.choice(["M", "F"], n),
        birthday=[END - timedelta(int(d)) for d in rng.integers(15_000, 28_000, n)],
        chamber_start=[END - timedelta(int(d)) for d in rng.integers(100, 9_000, n)],
        extra=[json.dumps({"staff": str(s), "coast": "ew"[s % 2]}) for s in rng.integers(2, 40, n)],
        pagerank=rng.dirichlet(np.ones(n)),
        followers=rng.integers(1, 29, n),
        pull=rng.gamma(2, size=n),
        outcome=expit(frame["xi"] - 3 + rng.normal(size=n)),
    )
    frame.loc[[0, 1], "outcome"] = [0.0, 1.0]
    return frame


@pytest.fixture
def regressed(warehouse, tmp_path):
    def run(people, leadership="scores.csv", **tables):
        people = people.assign(window="all", in_model=True, posts=1, responses_received=0)
        for table, columns in {
            "raw_accounts": "account govtrack_id party gender birthday chamber_start extra",
            "raw_scores": "govtrack_id outcome",
            "core_accounts": "account in_model posts",
            "out_influence": "window account",
        }.items():
            warehouse.append(table, people[columns.split()])
        held = people.columns.intersection(["xi", "pagerank", "followers", "pull"])
        warehouse.append("out_measures", people.melt(["window", "account"], held, "measure"))
        given(warehouse, "core_period", "first_day last_day", (date(2024, 1, 1), END))
        given(warehouse, "out_windows", "window first_day last_day", ("all", END, END))
        inputs = {"accounts": "accounts.csv", "leadership": leadership}
        context = context_for(tmp_path, inputs=inputs, **tables)
        regress.run(warehouse, context)
        return warehouse.table("out_regressions"), " ".join(context.warnings)

    return run


def test_each_response_agrees_with_a_formula_written_by_hand(people, regressed):
    found, warnings = regressed(people)
    assert not warnings
    assert set(found["model"]) == set(MODELS)
    data = people.assign(
        age=[(END - day).days / 365.25 for day in people["birthday"]],
        years=[(END - day).days / 365.25 for day in people["chamber_start"]],
        republican=(people["party"] == "Republican") * 1,
        male=(people["gender"] == "M") * 1,
        squeezed=(people["outcome"] * 29 + 0.5) / 30,
    )
    terms = "xi + np.log(followers) + republican + male + age + years"
    expected = {
        "leadership": smf.ols(f"outcome ~ {terms}", data).fit(),
        "logit": smf.ols(f"np.log(squeezed / (1 - squeezed)) ~ {terms}", data).fit(),
        "fractional_logit": smf.glm(f"outcome ~ {terms}", data, family=Binomial()).fit(
            cov_type="HC0"
        ),
    }
    for response, fit in expected.items():
        ours = found.query("model == 'xi+followers' and response == @response")
        np.testing.assert_allclose(ours["estimate"], fit.params, rtol=1e-6)
        np.testing.assert_allclose(ours["std_error"], fit.bse, rtol=1e-6)
        assert tuple(ours.iloc[0][["n", "df_model", "df_resid"]]) == (30, 6, 23)
        if response != "fractional_logit":
            np.testing.assert_allclose(ours["robust_std_error"], fit.HC3_se)
            np.testing.assert_allclose(ours["p"], fit.pvalues)
            np.testing.assert_allclose(ours[["r_squared", "f"]].iloc[0], [fit.rsquared, fit.fvalue])


def test_scores_of_zero_and_one_have_a_finite_logit():
    np.testing.assert_allclose(squeezed_logit(np.array([0.0, 1.0])), [-np.log(3), np.log(3)])


def test_all_models_share_their_rows_and_the_rest_are_listed(warehouse, people, regressed):
    people.loc[2, "outcome"] = people.loc[3, "xi"] = np.nan
    people.loc[4, "chamber_start"] = None
    found, _ = regressed(people)
    assert set(found["n"]) == {27}
    assert warehouse.table("out_left_out").set_index("account")["reason"].to_dict() == {
        "a02": "no score",
        "a03": "no Ξ",
        "a04": "no value for years_in_chamber",
    }


def test_a_control_that_never_varies_is_dropped_aloud(people, regressed):
    found, warnings = regressed(people.assign(gender="M", birthday=None))
    assert set(found.query("model == 'controls'")["term"]) == {
        "intercept", "republican", "years_in_chamber",
    }  # fmt: skip
    assert "male added nothing" in warnings


def test_a_study_can_name_its_own_controls(people, regressed):
    found, _ = regressed(people, regression={"controls": ["Staff", "coast"]})
    terms = found.query("model == 'xi' and response == 'logit'")["term"]
    assert list(terms) == ["intercept", "xi", "staff", "coast=w"]


def test_a_study_can_do_without_controls(people, regressed):
    found, _ = regressed(people, regression={"controls": []})
    alone = found.query("model == 'xi' and response == 'leadership'")["r_squared"].iloc[0]
    assert alone == pytest.approx(people["xi"].corr(people["outcome"]) ** 2)
    assert set(found.query("model == 'controls'")["r_squared"]) == {0}


def test_an_unknown_control_suggests_the_nearest(people, regressed):
    with pytest.raises(InputError, match=r"\[regression\] controls.*Did you mean staff"):
        regressed(people, regression={"controls": ["staf"]})


def test_a_word_among_a_controls_numbers_is_refused(people, regressed):
    people.loc[7, "extra"] = json.dumps({"staff": "twelve"})
    with pytest.raises(InputError, match="'twelve' for a07"):
        regressed(people, regression={"controls": ["staff"]})


def test_an_outcome_that_is_no_share_gets_ols_alone(people, regressed):
    found, warnings = regressed(people.assign(outcome=people["outcome"] * 100))
    assert set(found["response"]) == {"leadership"}
    assert "outside 0 to 1" in warnings


def test_without_pull_only_its_models_are_skipped(people, regressed):
    found, warnings = regressed(people.assign(pull=np.nan))
    assert found["model"].nunique() == 6
    assert "pull, xi+pull" in warnings


def test_without_a_follow_network_pull_is_regressed_alone(people, regressed):
    found, warnings = regressed(people.drop(columns=["xi", "pagerank", "followers"]))
    assert (set(found["model"]), set(found["n"]), warnings) == ({"controls", "pull"}, {30}, "")


@pytest.mark.parametrize(
    "change, warning",
    [
        (lambda people: people[:5], "only 5 accounts"),
        (lambda people: people.assign(outcome=0.5), "same score"),
        (lambda people: people.assign(outcome=np.nan), "No row of scores.csv belongs"),
    ],
)
def test_too_little_to_explain_gives_a_warning_and_no_rows(people, regressed, change, warning):
    found, warnings = regressed(change(people))
    assert found.empty
    assert warning in warnings


def test_without_a_leadership_file_nothing_is_fitted(people, regressed):
    found, warnings = regressed(people, leadership=None)
    assert found.empty
    assert not warnings


def test_two_scores_for_one_account_are_refused(warehouse, people, regressed):
    given(warehouse, "raw_scores", "govtrack_id outcome", ("405", 0.123))
    with pytest.raises(InputError, match=r"scores\.csv: there are differing scores for a05"):
        regressed(people)


def test_each_further_seed_is_regressed_too(warehouse, people, regressed):
    doubled = people[["account"]].assign(replicate=1, window="all", xi=2 * people["xi"])
    warehouse.append("out_seed_influence", doubled)
    regressed(people)
    own, other = warehouse.table("out_seed_regressions").itertuples()
    assert (other.estimate, other.r_squared) == pytest.approx((own.estimate / 2, own.r_squared))


def with_column(people, values):
    return people.assign(extra=[json.dumps({"area": values[i % 3]}) for i in range(len(people))])


@pytest.mark.parametrize(
    ("values", "declared", "terms", "remark"),
    [
        (["01", "02", "07"], [], {"area"}, "look like codes, but were used as quantities"),
        (["01", "02", "07"], ["Area"], {"area=02", "area=07"}, None),
        (["1", "2", "None"], ["area"], {"area=2", "area=None"}, None),
        (["EU", "NA", "None"], [], {"area=NA", "area=None"}, 'categories = ["area"]'),
        (["EU", "NA", "None"], ["area"], {"area=NA", "area=None"}, None),
        (["1", "2", "3"], ["age"], {"area"}, "names age, which controls does not"),
    ],
)
def test_categories_may_be_declared_and_doubts_are_said(
    people, regressed, values, declared, terms, remark
):
    settings = {"controls": ["area"], "categories": declared}
    table, warnings = regressed(with_column(people, values), regression=settings)
    controls = table.query("model == 'controls'")
    assert (set(controls["term"]) - {"intercept"}, set(controls["n"])) == (terms, {30})
    assert remark in warnings if remark else not warnings


def test_na_among_numbers_is_missing(people, regressed):
    table, _ = regressed(with_column(people, ["1", "5", "NA"]), regression={"controls": ["area"]})
    assert set(table["n"]) == {20}
