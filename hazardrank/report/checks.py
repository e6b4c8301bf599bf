"""Every check of the models in one table, each with its figure, its error and a plain verdict."""

from collections.abc import Iterator

import pandas as pd

from hazardrank.report.lead import CLEAR, STABLE, Check, topics_matter
from hazardrank.report.results import Results
from hazardrank.report.tables import Table
from hazardrank.report.wording import day, number

# What the rankings of later responses are called in a sentence.
RANKERS = {
    "pull": "pull",
    "faded_responses": "a fading count of responses",
    "recent_responses": "a count over 180 days",
    "xi": "Ξ",
    "followers": "follower count",
}
_GRADES = ((0.65, "a good guide"), (0.45, "a fair guide"), (0.15, "a weak guide"))
_HALVES = {"pull": "Pull", "xi_excess": "Ξ less log followers", "alpha": "α", "beta": "β"}
_NEXT_RESPONSE = {
    ("who_is_answered", "target"): "Whom a response names: pull’s model against a guess",
    ("who_responds", "paper"): "Who responds: Ξ’s model against a guess",
    ("who_responds", "adjusted"): "Who responds: Ξ’s model and own activity against that activity",
}


def checks_table(results: Results) -> Table:
    rows = [*_forecasts(results), *_halves(results), *_likelihoods(results), *_seeds(results)]
    note = (
        "Figures with two decimals are rank correlations over accounts, from 0 for chance to 1. "
        "Those with three are gains in log-likelihood a response, where 0.69 doubles the "
        f"probability given to the right account. A figure counts from {CLEAR} standard errors. "
        "Every score is in validation.csv."
    )
    columns = ("Check", "Figure", "Std. error", "Verdict")
    return Table("checks", "The checks", columns, "prrp", rows, note)


def check(results: Results, task: str, model: str) -> Check:
    return Check.of(results["validation"], task, model)


def rank_rows(results: Results) -> pd.DataFrame:
    """The scores at ranking later responses: over several periods, or else at the single cut."""
    scored = results["validation"].dropna(subset="score")
    rolling = scored[scored["task"] == "rolling_rank"]
    return scored[scored["task"] == "next_period_rank"] if rolling.empty else rolling


def rank_scores(results: Results) -> dict[str, Check]:
    rows = rank_rows(results)
    return {row.model: check(results, row.task, row.model) for row in rows.itertuples()}


def held_out(results: Results) -> str:
    """The weeks that `rank_rows` were scored on, as in "6 later periods of 4 weeks"."""
    row = rank_rows(results).iloc[0]
    if pd.isna(row["periods"]):
        return f"the weeks from {day(row['held_out_from'])}"
    weeks = "a week" if row["period_weeks"] == 1 else f"{row['period_weeks']:.0f} weeks"
    return f"{row['periods']:.0f} later periods of {weeks}"


def guide(scored: Check) -> str:
    grades = (grade for least, grade in _GRADES if scored.score >= least and scored.is_positive)
    return next(grades, "no guide")


def matched_by(scores: dict[str, Check], measure: str) -> str:
    """A clause on the simple count that does as well as Ξ or pull. Empty if the measure wins."""
    own = scores[measure]
    count = "follower count" if measure == "xi" else "a simple count of responses"
    if own.loses:
        return f"{count} does better"
    # The gain is over one of the counts, and the other may have done better.
    rivals = ["followers"] if measure == "xi" else ["faded_responses", "recent_responses"]
    margins = [own.score - scores[rival].score for rival in rivals if rival in scores]
    beaten = all(margin > CLEAR * own.gain_std_error for margin in margins)
    return "" if beaten else f"{count} does as well"


def _row(name: str, figure: float, error: float, digits: int, verdict: str) -> list[str]:
    return [name, number(figure, digits), number(error, digits), verdict[:1].upper() + verdict[1:]]


def _forecasts(results: Results) -> Iterator[list[str]]:
    scores = rank_scores(results)
    for measure in results.leading:
        if (own := scores.get(measure.name)) is None:
            continue
        name = f"{measure.label} foresees who is answered, in {held_out(results)}"
        yield _row(name, own.score, own.std_error, 2, guide(own))
        versus = rank_rows(results).set_index("model")["versus"][measure.name]
        if versus in scores:
            name = f"{measure.label} against {RANKERS[versus]}"
            verdict = matched_by(scores, measure.name) or f"{measure.label} does better"
            yield _row(name, own.gain, own.gain_std_error, 2, verdict)
    if ceiling := scores.get("ceiling"):
        verdict = "No measure can expect more"
        yield _row("The ceiling that noise allows", ceiling.score, ceiling.std_error, 2, verdict)


def _halves(results: Results) -> Iterator[list[str]]:
    for model, label in _HALVES.items():
        if (halves := check(results, "split_half", model)).scored:
            weaker = f"Repeats weakly, below {STABLE}" if halves.is_positive else "Does not repeat"
            verdict = "Repeats" if halves.is_stable else weaker
            yield _row(
                f"{label}, odd weeks against even", halves.score, halves.std_error, 2, verdict
            )


def _likelihoods(results: Results) -> Iterator[list[str]]:
    if (placebo := check(results, "placebo", "shuffled_topics")).scored:
        if topics_matter(results["validation"]).passed:
            verdict = "The topics matter"
        else:
            verdict = "They barely matter" if placebo.loses else "Shuffled topics do as well"
        name = "Placebo: real topics against shuffled ones"
        yield _row(name, -placebo.gain, placebo.gain_std_error, 3, verdict)
    for (task, model), name in _NEXT_RESPONSE.items():
        if (own := check(results, task, model)).scored:
            verdict = "Better" if own.wins else "Worse" if own.loses else "No clear difference"
            yield _row(name, own.gain, own.gain_std_error, 3, verdict)


def _seeds(results: Results) -> Iterator[list[str]]:
    seeds = results["seed_stability"].dropna(subset="xi_correlation")
    if not seeds.empty:
        name = "Ξ against Ξ under further seeds of the topics"
        shift = f"An account moves {number(seeds['mean_rank_shift'].mean(), 1)} places on average"
        correlation = seeds["xi_correlation"]
        yield _row(name, correlation.mean(), correlation.sem(), 2, shift)
