"""The tables that a reader sees, with their cells already written out, for the page and LaTeX."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import pandas as pd

from hazardrank import measures
from hazardrank.report import wording
from hazardrank.report.results import Results, Window
from hazardrank.report.text import one_line
from hazardrank.report.wording import MEASURES, MISSING, day, number, p_statement, p_value, span


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: Sequence[str]
    # A letter a column: l for words, r for numbers and p for a paragraph.
    align: str
    rows: Sequence[Sequence[str]]
    note: str = ""


class Name(str):
    """A cell that names an account, so that the page can link to it."""

    account: str

    @classmethod
    def of(cls, results: Results, account: str) -> Self:
        cell = cls(results.names.get(account, account))
        cell.account = account
        return cell


def ranking(results: Results, window: Window) -> Table:
    plain = [measure for measure in measures.reported() if not measure.rank]
    rows = [
        [
            number(row.rank), Name.of(results, row.account), span(row.rank_low, row.rank_high),
            number(row.xi, 2), span(row.xi_low, row.xi_high, 2), number(row.pull, 2),
            span(row.pull_low, row.pull_high, 2), number(row.pull_excess, 2),
            number(row.responses_received),
            *(number(getattr(row, m.name), m.digits) for m in plain),
        ]
        for row in results.within("influence", window.name).itertuples()
    ]  # fmt: skip
    columns = (
        "Rank", "Account", "95% range", "Ξ", "95% interval", "Pull", "95% interval", "Excess pull",
        "Times answered", *(measure.label for measure in plain),
    )  # fmt: skip
    note = (
        "Pull is in responses a week, and excess pull is the part that posts and followers alone "
        "do not explain. Followers are those within the community."
    )
    undefined = results.within("influence", window.name)["reason"].value_counts().sort_index()
    for reason, count in undefined.items():
        note += f" Ξ is undefined for {count:,}: {reason.rstrip('.')}."
    title = f"Every account: {window.title}"
    return Table(
        f"ranking-{window.slug}", title, columns, "rl".ljust(len(columns), "r"), rows, note
    )


def top_ten(results: Results, window: Window) -> Table:
    lists = {MEASURES[by]: _leaders(results, window, by) for by in ("xi", "pull", "pagerank")}
    return _side_by_side(
        f"top-ten-{window.slug}", f"The top ten by each measure: {window.title}", lists
    )


def top_tens(results: Results, windows: Sequence[Window]) -> Table:
    lists = {window.title: _leaders(results, window, "xi") for window in windows}
    lists["PageRank, any window"] = _leaders(results, windows[0], "pagerank")
    return _side_by_side("top-tens", "The top ten by Ξ in each window, and by PageRank", lists)


def examples(results: Results, window: Window) -> Table:
    has_text = results.study.report.post_text
    rows = [
        [
            Name.of(results, row.target), Name.of(results, row.responder), day(row.time), row.kind,
            one_line(row.text, 400) if has_text else f"Post {row.post_id}",
        ]
        for row in results.within("example_posts", window.name).itertuples()
    ]  # fmt: skip
    columns = ("Leader", "Answered by", "Date", "Kind", "Post")
    title = f"Posts that answer the leaders: {window.title}"
    note = "" if has_text else "The text of posts was left out of this report."
    return Table(f"examples-{window.slug}", title, columns, "llllp", rows, note)


def r_squared(results: Results, window: Window) -> Table:
    fits = results.within("regressions", window.name).drop_duplicates(["model", "response"])
    values = fits.set_index(["model", "response"])["r_squared"].to_dict()
    responses = list(fits["response"].unique())
    rows = [
        [wording.model(model), *(number(values.get((model, r)), 3) for r in responses)]
        for model in fits["model"].unique()
    ]
    return Table(
        f"r-squared-{window.slug}",
        f"R² by model: {window.title}",
        ["Model", *(wording.RESPONSES[response] for response in responses)],
        "l" + "r" * len(responses),
        rows,
        "Every model has the controls. Followers and pull enter as logs. The R² of the fractional "
        "logit is the squared correlation of its fitted values with the score.",
    )


def coefficients(results: Results, window: Window) -> Iterator[tuple[str, str, Table]]:
    """For each regression: its response, its model and its table."""
    fits: dict[tuple[str, str], list] = {}
    for term in results.within("regressions", window.name).itertuples():
        fits.setdefault((term.response, term.model), []).append(term)
    for (response, model), terms in fits.items():
        rows = [
            [
                wording.term(one_line(t.term)), number(t.estimate, 3), number(t.std_error, 3),
                number(t.t, 2), p_value(t.p), number(t.robust_std_error, 3), p_value(t.robust_p),
            ]
            for t in terms
        ]  # fmt: skip
        fit = terms[0]
        note = f"n = {fit.n:,}; R² = {number(fit.r_squared, 3)}"
        if pd.notna(fit.f):
            note += f"; F = {number(fit.f, 2)} on {fit.df_model} and {fit.df_resid} degrees of "
            note += f"freedom ({p_statement(fit.f_p)})"
        name = f"coefficients/{window.slug}-{response}-{model}".replace("+", "-").replace("_", "-")
        title = f"{wording.RESPONSES[response]}, {wording.model(model)}: {window.title}"
        columns = ("Term", "Estimate", "Std. error", "t", "p", "Robust error", "Robust p")
        yield response, model, Table(name, title, columns, "lrrrrrr", rows, f"{note}.")


def validation(results: Results) -> Table:
    rows = [
        [
            wording.TASKS[row.task], wording.PREDICTORS.get(row.model, row.model),
            number(row.score, 3), number(row.std_error, 3),
            wording.PREDICTORS.get(row.versus, MISSING), number(row.gain, 3),
            number(row.gain_std_error, 3), number(row.n),
        ]
        for row in results["validation"].itertuples()
    ]  # fmt: skip
    columns = ("Task", "Model", "Score", "Std. error", "Against", "Gain", "Std. error", "n")
    note = "Scores are Spearman correlations for ranks, and otherwise mean log-likelihoods."
    return Table("validation", "Scores on the held-out weeks", columns, "llrrlrrr", rows, note)


def seeds(results: Results) -> Table:
    fits = results.within("seed_regressions")[["replicate", "estimate", "p", "r_squared"]]
    rows = [
        [
            str(results.study.topics.seed + row.replicate), number(row.alpha_correlation, 2),
            number(row.beta_correlation, 2), number(row.xi_correlation, 3),
            number(row.mean_rank_shift, 1), number(row.max_rank_shift), number(row.top_ten_kept),
            number(row.estimate, 3), p_value(row.p), number(row.r_squared, 3),
        ]
        for row in results["seed_stability"].merge(fits, "left", "replicate").itertuples()
    ]  # fmt: skip
    columns = (
        "Seed", "α", "β", "Ξ", "Mean rank shift", "Largest shift", "Top ten kept",
        "Coefficient of Ξ", "p", "R²",
    )  # fmt: skip
    note = (
        "Under α, β and Ξ are rank correlations with the study’s own seed. The last three columns "
        "are from the regression of the score on Ξ and the controls, over the whole period."
    )
    return Table("seeds", "The same study with other topic seeds", columns, "r" * 10, rows, note)


def ridges(results: Results) -> Table:
    rows = [
        [f"{row.ridge:g}", number(row.score, 4), number(row.std_error, 4), "chosen" * row.chosen]
        for row in results["ridge_path"].itertuples()
    ]
    columns = ("Ridge", "Log-likelihood in later weeks", "Std. error", "")
    return Table("ridge", "How the ridge was chosen", columns, "rrrl", rows)


def parameters(results: Results) -> Table:
    rows = [
        [
            Name.of(results, row.account), number(row.alpha, 3), number(row.alpha_se_clustered, 3),
            number(row.beta, 3), number(row.beta_se_clustered, 3),
            row.note if pd.notna(row.note) else "",
        ]
        for row in results["parameters"].itertuples()
    ]  # fmt: skip
    columns = ("Account", "α", "Std. error", "β", "Std. error", "Note")
    note = "Standard errors are clustered by week."
    if reference := results.fit["reference"]:
        note += f" The α of {results.names[reference]} is set to 0, and all errors include its own."
    return Table("parameters", "Every account’s α and β", columns, "lrrrrp", rows, note)


def _leaders(results: Results, window: Window, by: str) -> list[str]:
    return [Name.of(results, a) for a in results.ranked(window.name, by)["account"].head(10)]


def _side_by_side(name: str, title: str, lists: dict[str, list[str]]) -> Table:
    rows = [
        [
            str(place + 1),
            *(names[place] if place < len(names) else MISSING for names in lists.values()),
        ]
        for place in range(max(map(len, lists.values())))
    ]
    return Table(name, title, ["Rank", *lists], "r" + "l" * len(lists), rows)
