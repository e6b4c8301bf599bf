"""The tables that rank accounts: all of them, the top tens, and the posts that answer them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hazardrank import measures
from hazardrank.measures import Measure
from hazardrank.report.results import Results, Window
from hazardrank.report.tables import Name, Table, side_by_side
from hazardrank.report.text import one_line
from hazardrank.report.wording import MISSING, day, number, span

_SILENT = "†"
_KINDS = {"retweets": "Retweets", "quotes": "Quotes", "replies": "Replies", "mentions": "Mentions"}


class _Column(NamedTuple):
    heading: str
    cell: Callable[[Any], str]
    align: str = "r"


def ranking(results: Results, window: Window) -> Table:
    """Every account in the order of the lead measure, whose columns come first."""
    groups = {"xi": _xi_columns(results), "pull": _pull_columns()}
    rank, *own = groups.pop(results.lead.name)
    columns = [
        rank._replace(heading="Rank"),
        _Column("Account", lambda row: Name.of(results, row.account), "l"),
        *own,
        # Pull has a rank of its own only where it leads: the table is wide enough.
        *(c for name, group in groups.items() for c in group[name == "pull" :]),
        *(_plain(m) for m in measures.reported(results.has_network) if not m.rank),
    ]
    rows = results.on_page(results.in_order(window.name))
    note = "Pull is in responses a week, and excess pull is the part that posts "
    note += "and followers " * results.has_network + "alone do not explain."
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
    shown = [*results.leading, *_others(results)]
    lists = {measure.label: _leaders(results, window, measure) for measure in shown}
    if not results.has_network:
        most = results.ranked(window.name, "responses_received").query("responses_received > 0")
        lists["Times answered"] = [Name.of(results, a) for a in most["account"].head(10)]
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
    note = "These are counts. For the pull of some kinds alone, set kinds under [model]."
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
        _Column("95% range", lambda r: span(r.rank_low, r.rank_high) if r.active else MISSING, "m"),
        _Column("Ξ", lambda row: number(row.xi_pooled, 2) + _SILENT * (not row.active)),
        *interval * (results.lead.name == "xi"),
        *papers_rank * results.is_pooled,
    ]


def _pull_columns() -> list[_Column]:
    return [
        _Column("Rank by pull", lambda row: number(row.pull_rank)),
        _Column("Pull", lambda row: number(row.pull, 2)),
        _Column("95% interval", lambda row: span(row.pull_low, row.pull_high, 2), "i"),
        _Column("Excess pull", lambda row: number(row.pull_excess, 2)),
        _Column("Times answered", lambda row: number(row.responses_received)),
    ]


def _plain(measure: Measure) -> _Column:
    return _Column(measure.label, lambda row: number(getattr(row, measure.name), measure.digits))


def _others(results: Results) -> list[Measure]:
    """The paper sets its top tens beside PageRank's."""
    return [measures.MEASURES["pagerank"]] * results.has_network


def _leaders(results: Results, window: Window, by: Measure) -> list[str]:
    return [Name.of(results, a) for a in results.ranked(window.name, by.name)["account"].head(10)]
