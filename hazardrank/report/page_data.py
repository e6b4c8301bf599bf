"""What the page says beside its figures and tables, and the data that its script needs."""

import re
from typing import Any

import pyarrow.compute as pc

from hazardrank.base.words import counted
from hazardrank.report import wording
from hazardrank.report.results import Results, Window
from hazardrank.report.tables import Name
from hazardrank.report.text import one_line
from hazardrank.study.sections import UNNAMED

_TOPICS_PER_WEEK = 12
_PARTNERS = 6
_LONGEST_POST = 400


def title(results: Results) -> str:
    name = results.study.study.name
    return (
        f"A conversation among {counted(len(results.groups), 'account')}"
        if name == UNNAMED
        else name
    )


def faults(results: Results) -> list[tuple[str, str]]:
    """The findings, then the stages' other warnings. Each is a first sentence and the rest."""
    tables = (results.tables[name]["message"].to_pylist() for name in ("findings", "warnings"))
    messages = dict.fromkeys(message for table in tables for message in table)
    parts = (re.split(r"(?<=\.) (?=[A-Z])", message, maxsplit=1) for message in messages)
    return [(first, "".join(rest)) for first, *rest in parts]


def busiest_step(results: Results) -> str:
    rows = results["timeline"]
    if rows.empty:
        return ""
    totals = rows.groupby("since")["responses"].sum()
    then = rows[rows["since"] == totals.idxmax()]
    top = then.iloc[then["responses"].argmax()]
    return (
        f"The most responses came {results.clock.during(results.step, top['since'])}: "
        f"{totals.max():,}, of which {top['responses']:,} went to {results.names[top['account']]}."
    )


def bursts(results: Results) -> list[dict[str, Any]]:
    return [
        row
        | {
            "when": results.clock.during(results.step, row["since"]),
            "who": Name.of(results, row["account"]),
            **{key: one_line(row[key] or "", _LONGEST_POST) for key in ("text", "example")},
        }
        for row in results.tables["bursts"].to_pylist()
    ]


def views(results: Results, accounts: list[str]) -> list[dict[str, Any]]:
    """For each account, what its view shows in every window."""
    posts: dict[str, list[list[str]]] = {}
    for row in results.tables["top_posts"].to_pylist():
        text = (
            one_line(row["text"] or "", _LONGEST_POST) or f"Post {row['post_id'] or 'with no id'}"
        )
        answered = f"Answered by {counted(row['responders'], 'account')}" * bool(row["responders"])
        when = results.clock.day(row["time"]) if row["time"] else ""
        about = " · ".join(filter(None, [answered, _platform_counts(row), when]))
        posts.setdefault(row["account"], []).append([text, about])
    listed = results.tables["accounts"].filter(pc.field("account").isin(accounts)).to_pylist()
    totals = {row["account"]: _platform_counts(row) for row in listed}
    found = []
    for account in accounts:
        who = results.identities[account]
        cluster = f"Cluster {results.clusters[account]}" * bool(results.clusters[account])
        about = " · ".join(filter(None, [who.handle, results.listed_groups[account], cluster]))
        more = {"profile": who.profile, "totals": totals[account], "posts": posts.get(account)}
        found.append({"name": who.name, "about": about} | {k: v for k, v in more.items() if v})
    return found


def _platform_counts(row: dict[str, Any]) -> str:
    counts = {noun: row[f"{noun}s"] for noun in ("like", "repost")}
    return wording.listed([counted(n, noun) for noun, n in counts.items() if n is not None])


def partners(results: Results, window: Window, accounts: list[str]) -> dict[str, list[list[Any]]]:
    """For each account, who answers it most and whom it answers most, with the counts.

    A partner is given by its index in `accounts`, or by its name if the page does not list it.
    """
    places = {account: place for place, account in enumerate(accounts)}
    edges, ends = results.within("responses", window.name), results.among(accounts, window.name)
    is_tie = results.ends(window.name)["target"] >= 0
    found: dict[str, list[list[Any]]] = {way: [[] for _ in accounts] for way in ("from", "to")}
    for way, own, other in (("from", ends[1], "responder"), ("to", ends[0], "target")):
        rows = edges[[other, "responses"]].assign(own=own)[is_tie & (own >= 0)]
        for partner, count, place in rows.groupby("own").head(_PARTNERS).to_numpy().tolist():
            found[way][place].append([places.get(partner, results.names[partner]), count])
    return found


def topics(results: Results) -> list[dict[str, Any]]:
    """Each week's largest topics, each with its number of posts and its top words."""
    weeks: dict[Any, list[list[Any]]] = {}
    if not results["topics"]["words"].fillna("?").any():
        return []
    for row in results.tables["topics"].filter(pc.field("posts") > 0).to_pylist():
        weeks.setdefault(row["week"], []).append([row["posts"], one_line(row["words"] or "", 160)])
    return [
        {"week": results.clock.day(week), "largest": listed[:_TOPICS_PER_WEEK]}
        for week, listed in weeks.items()
    ]


def busiest_week(weeks: list[dict[str, Any]]) -> int:
    """The index of the week whose listed topics have the most posts, or the last of several."""
    sizes = [sum(posts for posts, _ in week["largest"]) for week in weeks]
    return max(range(len(sizes)), key=lambda k: (sizes[k], k), default=0)
