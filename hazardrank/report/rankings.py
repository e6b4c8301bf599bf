"""The tables that rank accounts: all of them, the top tens, and the posts that answer them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from hazardrank import measures
from hazardrank.base.words import MISSING, number
from hazardrank.measures import Measure
from hazardrank.report import carried
from hazardrank.report.results import Results, Window
from hazardrank.report.tables import Name, Table, side_by_side
from hazardrank.report.text import one_line
from hazardrank.report.wording import day, pull_share, span

_SILENT, _ONE_RESPONDER, _ONE_STEP = "†", "*", "‡"
_KINDS = {"retweets": "Retweets", "quotes": "Quotes", "replies": "Replies", "mentions": "Mentions"}


class _Column(NamedTuple):
    heading: str
    cell: Callable[[Any], str]
    align: str = "r"


def ranking(results: Results, window: Window) -> Table:
    """Every account in the order of the lead measure, whose columns come first."""
    groups = {"xi": _xi_columns(results), "pull": _pull_columns(results)}
    rank, *own = groups.pop(results.lead.name)
    columns = [
        rank._replace(heading="Rank"),
        _Column("Account", lambda row: Name.of(results, row.account), "l"),
        *own,
        *(column for group in groups.values() for column in group),
        *(_plain(m) for m in measures.reported(results.has_network) if not m.rank),
    ]
    rows = results.on_page(results.in_order(window.name))
    rows = rows.assign(
        one_responder=carried.by_one_responder(rows),
        one_step=carried.by_one_step(rows, results, window),
    )
    note = _note_on_pull(results, window, rows)
    if results.has_network:
        note += " Followers are those within the community."
        if results.is_pooled:
            note += " Ξ is pooled over the topics’ seeds; the paper’s rank is by the study’s own."
        if not rows["active"].all():
            note += f" {_SILENT} No post in this window, so Ξ is only the log of its followers."
        for reason, count in rows["reason"].value_counts().sort_index().items():
            note += f" Ξ is undefined for {count:,}: {reason.rstrip('.')}."
    return Table(
        f"ranking-{window.slug}",
        f"Every account: {window.title}",
        [column.heading for column in columns],
        "".join(column.align for column in columns),
        [[column.cell(row) for column in columns] for row in rows.itertuples()],
        note + results.cut_short("influence.csv"),
    )


def silent(results: Results, window: Window) -> Table:
    """The accounts whose Ξ says nothing of their posts, listed apart from the ranking by Ξ."""
    quiet = results.on_page(results.within("influence", window.name)).dropna(subset="xi")
    rows = [
        [Name.of(results, row.account), number(row.followers), number(row.xi, 2), number(row.rank)]
        for row in quiet[~quiet["active"]].itertuples()
    ]
    note = "Their Ξ is the log of their followers and nothing more, so they are not ranked by it."
    title = f"Accounts with no post: {window.title}"
    columns = ("Account", "Followers", "Ξ", "Paper’s rank")
    return Table(f"silent-{window.slug}", title, columns, "lrrr", rows, note)


def top_ten(results: Results, window: Window) -> Table:
    counts = [measures.MEASURES[name] for name in ("responses_received", "faded_responses")]
    shown = [*results.leading, *(_others(results) or counts)]
    lists = {measure.label: _leaders(results, window, measure) for measure in shown}
    title = f"The top ten by each measure: {window.title}"
    return side_by_side(f"top-ten-{window.slug}", title, lists)


def top_tens(results: Results, windows: Sequence[Window]) -> Table:
    lists = {window.title: _leaders(results, window, results.lead) for window in windows}
    title = f"The top ten by {results.lead.in_prose} in each window"
    for measure in _others(results):
        lists[f"{measure.label}, any window"] = _leaders(results, windows[0], measure)
    return side_by_side("top-tens", title, lists)


def by_kind(results: Results) -> Table:
    """Who is answered most in each way. Where all responses are of one kind it has no rows."""
    received = results.within("responses").groupby("target")[list(_KINDS)].sum()
    received = received[received.index.isin(results.groups.index)]
    lists: dict[str, list[str]] = {
        f"{heading} ({received[kind].sum():,})": [
            Name.of(results, account, f" ({count:,})")
            for account, count in received[kind].nlargest(5).items()
            if count
        ]
        for kind, heading in _KINDS.items()
        if received[kind].any()
    }
    note = "These are counts. To rank by one kind alone, list only it in kinds under [model]."
    title = "The most answered, by kind of response"
    return side_by_side("by-kind", title, lists if len(lists) > 1 else {}, note)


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


def _xi_columns(results: Results) -> list[_Column]:
    if not results.has_network:
        return []
    interval = [_Column("95% interval", lambda row: span(row.xi_low, row.xi_high, 2), "i")]
    papers_rank = [_Column("Paper’s rank", lambda row: number(row.rank))]
    return [
        _Column("Rank by Ξ", lambda row: number(row.rank_pooled) if row.active else MISSING),
        _Column(
            "95% ranks" + " by Ξ" * (results.lead.name != "xi"),
            lambda r: span(r.rank_low, r.rank_high) if r.active else MISSING,
            "m",
        ),
        _Column("Ξ", lambda row: number(row.xi_pooled, 2) + _SILENT * (not row.active)),
        *interval * (results.lead.name == "xi"),
        *papers_rank * results.is_pooled,
    ]


def _pull_columns(results: Results) -> list[_Column]:
    """Beside the columns of Ξ some are left out, so that the table stays narrow."""
    share = _Column("Pull", lambda row: pull_share(row.pull_share))
    counts = [
        _Column("Times answered", lambda r: number(r.responses_received) + _ONE_STEP * r.one_step),
        _Column("By accounts", lambda r: number(r.responders) + _ONE_RESPONDER * r.one_responder),
    ]
    if results.lead.name != "pull":
        return [share, *counts]

    def interval(row: Any) -> str:
        ends = dict.fromkeys(map(pull_share, (row.pull_share_low, row.pull_share_high)))
        return " to ".join(ends).replace("% ", " ")

    return [
        _Column("Rank by pull", lambda row: number(row.pull_rank)),
        share,
        *[_Column("95% interval", interval, "i")] * (not results.has_network),
        *counts,
        _Column("95% ranks", lambda row: span(row.pull_rank_low, row.pull_rank_high), "m"),
    ]


def _note_on_pull(results: Results, window: Window, rows: pd.DataFrame) -> str:
    days = results.within("windows", window.name)["half_life_days"].item()
    half_life = f"{days:.3g} days" if days >= 2 else f"{24 * days:.3g} h"
    note = (
        "For pull, each account that answers counts as log₂(1 + its responses): one response as 1, "
        "three as 2, seven as 3. The table shows each account’s share of the total. The fading "
        f"count shows who is being answered now. It halves a response’s value every {half_life}."
    )
    if rows["one_responder"].any():
        note += f" {_ONE_RESPONDER} One account gave more than half of these responses."
    if rows["one_step"].any():
        note += f" {_ONE_STEP} More than half came in one {results.step.name}."
    return note


def _plain(measure: Measure) -> _Column:
    return _Column(measure.label, lambda row: number(getattr(row, measure.name), measure.digits))


def _others(results: Results) -> list[Measure]:
    """The paper sets its top tens beside PageRank's."""
    return [measures.MEASURES["pagerank"]] * results.has_network


def _leaders(results: Results, window: Window, by: Measure) -> list[str]:
    return [Name.of(results, a) for a in results.ranked(window.name, by.name)["account"].head(10)]
