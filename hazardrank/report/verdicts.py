"""The report's opening: plain answers, each computed from the results and no kinder than they."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank import measures
from hazardrank.base.words import counted
from hazardrank.report.results import Results
from hazardrank.report.wording import MEASURES, listed, number, p_statement, percent, span

# Correlations of Ξ with log followers above which it is nearly, or largely, that count.
_NEARLY, _LARGELY = 0.95, 0.8
# A difference is clear from this many standard errors.
_CLEAR = 2
_IN_PROSE = {measure.name: measure.in_prose for measure in measures.reported()}


class Answer(NamedTuple):
    question: str
    verdict: str
    grounds: list[str]
    # The section of the page that shows the evidence.
    section: str


def answers(results: Results) -> list[Answer]:
    return [who_leads(results), how_sure(results), beyond_followers(results), foresight(results)]


def who_leads(results: Results) -> Answer:
    ranked, by_pull = results.ranked(by="xi"), results.ranked(by="pull")
    names = [results.names[account] for account in ranked["account"]]
    tied = int((ranked["rank"] == 1).sum())
    grounds = []
    if ranked.empty or not results.counts["events"]:
        verdict = "No one can be ranked by Ξ."
        lacks = "response in any topic" if results.counts["follow_edges"] else "follow edge"
        grounds.append(f"The study has no {lacks}, and the influence measure Ξ needs some.")
    else:
        leaders = listed(names[:tied]) if tied <= 3 else f"{tied:,} accounts"
        verdict = f"{leaders} {'ranks' if tied == 1 else 'share'} first{' place' * (tied > 1)}."
        grounds.append(
            "That is by Ξ, which measures how far an account’s posts stir its followers to respond."
        )
        if following := names[tied : tied + 4]:
            grounds.append(f"Next {'come' if following[1:] else 'comes'} {listed(following)}.")
    if not by_pull.empty:
        first = by_pull.iloc[0]
        same = names[:1] == [results.names[first["account"]]]
        grounds.append(
            "By pull, the responses that an account can expect, "
            f"{results.names[first['account']]} {'also leads' if same else 'leads'}, "
            f"with {number(first['pull'], 1 if first['pull'] >= 1 else 2)} a week."
        )
    return Answer("Who leads?", verdict, grounds, "ranking")


def how_sure(results: Results) -> Answer:
    question = "How sure is that?"
    ranked = results.ranked(by="xi").dropna(subset=["rank_low", "rank_high"])
    if not results.fit["converged"]:
        verdict = "Not at all: the fit did not converge."
        return Answer(question, verdict, ["Every figure here is provisional."], "fit")
    if ranked.empty or ranked["rank"].iloc[0] != 1 or not results.counts["events"]:
        grounds = ["The data are too few to put an interval on the first rank."]
        return Answer(question, "There is no telling.", grounds, "fit")
    contenders = [results.names[account] for account in ranked.query("rank_low == 1")["account"]]
    leader = ranked.iloc[0]
    if len(contenders) > 2:
        verdict = f"First place is open among {len(contenders):,} accounts."
    elif len(contenders) == 2:
        verdict = f"Not sure: {contenders[1]} could be first."
    elif leader["rank_high"] > 1:
        verdict = "First place is likely, but not certain."
    else:
        verdict = "First place is clear."
    grounds = [
        f"With 95% confidence, {results.names[leader['account']]} ranks "
        f"{'first' if leader['rank_high'] == 1 else 'from ' + span(1, leader['rank_high'])} "
        f"among {len(results.ranked(by='xi')):,} accounts."
    ]
    if len(ranked) > 10:
        safe = int((ranked["rank_high"].head(10) <= 10).sum())
        grounds.append(
            f"Of the top ten, {safe or 'none'} {'are' if safe > 1 else 'is'} sure to belong there."
        )
    if (weeks := results.fit["clusters"]) < 20:
        grounds.append(f"With events in only {counted(weeks, 'week')}, the intervals are rough.")
    return Answer(question, verdict, [*grounds, *_about_seeds(results)], "ranking")


def beyond_followers(results: Results) -> Answer:
    question, ranked = "Does Ξ tell more than follower count?", results.ranked(by="xi")
    if len(ranked) < 3 or ranked["followers"].nunique() < 2 or ranked["xi"].nunique() < 2:
        grounds = ["Too few accounts differ in Ξ and in followers for the two to be compared."]
        return Answer(question, "There is no telling.", grounds, "measure")
    r = ranked["xi"].corr(np.log(ranked["followers"]))
    beside = results.within("regressions").query(
        "response == 'leadership' and model == 'xi+followers' and term == 'xi'"
    )
    it_counts = ((beside["p"] < 0.05) & (beside["estimate"] > 0)).any()
    if it_counts:
        verdict = "Yes, it does here." if r < _LARGELY else "Yes, though most of Ξ is that count."
    elif r < _LARGELY:
        verdict = "It departs from the count, but is not shown to be better."
    elif r < _NEARLY:
        verdict = "Little. Here Ξ is largely a count of followers."
    else:
        verdict = "Hardly. Here Ξ is nearly a count of followers."
    grounds = [
        f"Its correlation with the log of followers in the community is {number(r, 3)}, so the "
        f"count explains {percent(r**2)} of it."
    ]
    return Answer(question, verdict, [*grounds, *_about_the_score(results, beside)], "measure")


def foresight(results: Results) -> Answer:
    question, rows = "Does it foresee who gets answered?", results["validation"]
    scored = rows[rows["task"] == "next_period_rank"].dropna(subset="score")
    scores = scored.set_index("model")["score"]
    if not {"xi", "pull"} & set(scores.index):
        grounds = ["The data are too few to hold out later weeks and test on them."]
        return Answer(question, "That could not be tested.", grounds, "checks")
    grades = {MEASURES[name]: _guide(scores[name]) for name in ("xi", "pull") if name in scores}
    if len(grades) == 2 and grades["Ξ"] == grades["Pull"]:
        verdict = f"Ξ and pull are each {grades['Ξ']}."
    else:
        verdict = " ".join(f"{measure} is {grade}." for measure, grade in grades.items())
    called = _IN_PROSE | {name: measure.in_prose for name, measure in measures.MEASURES.items()}
    figures = [
        f"{number(scores[model], 2)} for {label}"
        for model, label in called.items()
        if model in scores
    ]
    grounds = [
        f"On later weeks, held out from the fit, the rank correlation with responses received is "
        f"{listed(figures)}."
    ]
    unproven = rows[rows["gain"] <= _CLEAR * rows["gain_std_error"]]
    if not unproven.query("model == 'pull' and versus == 'recent_responses'").empty:
        grounds.append("Pull does not clearly beat that count.")
    if not unproven.query("model == 'paper' and versus == 'uniform'").empty:
        grounds.append("At naming who responds next, the model behind Ξ is no better than a guess.")
    return Answer(question, verdict, grounds, "checks")


def network_terms(results: Results) -> str:
    """What the hazard model adds to an account's own activity in foreseeing who responds."""
    rows = results["validation"].query("task == 'who_responds'").set_index("model")
    score = rows["score"].dropna()
    if not {"uniform", "activity", "adjusted"} <= set(score.index):
        return ""
    own, added = score["activity"] - score["uniform"], score["adjusted"] - score["activity"]
    if not abs(added) > _CLEAR * rows["gain_std_error"]["adjusted"]:
        effect = "makes no clear difference"
    elif added < 0:
        effect = "makes it worse"
    else:
        effect = "helps a little" if added < own / 4 else "helps a good deal"
    return (
        f"At naming who responds, an account’s own activity gains {number(own, 3)} on a random "
        f"guess, and adding the follow network {effect} ({number(added, 3)})."
    )


def _guide(correlation: float) -> str:
    grades = ((0.65, "a good guide"), (0.45, "a fair guide"), (0.15, "a weak guide"))
    return next((grade for least, grade in grades if correlation >= least), "no guide")


def _about_seeds(results: Results) -> Iterator[str]:
    seeds = results["seed_stability"].dropna(subset="mean_rank_shift")
    if not seeds.empty:
        shift = number(seeds["mean_rank_shift"].mean(), 1)
        yield f"Another random seed for the topics moves an account {shift} places on average."
    elif results.study.topics.method == "lda":
        yield "The topics’ random seed adds doubt that these intervals leave out."


def _about_the_score(results: Results, beside_followers: pd.DataFrame) -> Iterator[str]:
    rows = results.within("regressions").query("response == 'leadership'")
    fit = rows.groupby("model")["r_squared"].first().dropna()
    if not {"controls", "xi", "followers"} <= set(fit.index):
        return
    figures = [f"{number(fit[m], 2)} with {label}" for m, label in _IN_PROSE.items() if m in fit]
    yield (
        f"In explaining the leadership score, R² goes from {number(fit['controls'], 2)} with the "
        f"controls alone to {listed(figures)}."
    )
    for term in beside_followers.dropna(subset="p").itertuples():
        if term.p >= 0.05:
            adds = "adds nothing clear"
        else:
            adds = "still counts" if term.estimate > 0 else "goes with a lower score"
        yield f"Beside follower count, Ξ {adds} ({p_statement(term.p)})."
