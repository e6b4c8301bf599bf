"""The clusters as a reader sees them: their leaders, their match with the roster, and bridges."""

from typing import NamedTuple

import pandas as pd

from hazardrank.base.words import counted, number
from hazardrank.models.clusters import LEAST_AGREEMENT
from hazardrank.models.pull.tally import damped
from hazardrank.report.results import Results, places_of
from hazardrank.report.tables import Name, Table
from hazardrank.report.text import one_line
from hazardrank.report.wording import listed, percent

_LEADERS_NAMED, _BRIDGES_NAMED, _GROUPS_NAMED = 3, 8, 3


class Description(NamedTuple):
    cluster: int
    accounts: int
    leaders: list[Name]
    inside: str
    # Its hashtags and words, and its accounts by the roster's groups. Either may be empty.
    terms: str
    groups: str


def descriptions(results: Results) -> list[Description]:
    """A cluster's leaders are those with the most pull from its own accounts."""
    edges = _between_clusters(results).query("source == destination")
    weights = edges.groupby(["source", "target"], as_index=False)["weight"].sum()
    leaders = weights.sort_values("weight", ascending=False, kind="stable")
    return [
        Description(
            row["cluster"],
            row["accounts"],
            [
                Name.of(results, account)
                for account in leaders["target"][leaders["source"] == row["cluster"]][
                    :_LEADERS_NAMED
                ]
            ],
            percent(row["share_inside"]),
            one_line(" ".join(filter(None, [row["hashtags"], row["words"]])), 240),
            _by_group(results, row["cluster"]),
        )
        for row in results.tables["clusters"].to_pylist()
    ]


def table(results: Results) -> Table:
    rows = [
        [str(each.cluster), number(each.accounts), each.inside, ", ".join(each.leaders), each.terms]
        for each in descriptions(results)
    ]
    columns = ("Cluster", "Accounts", "Inside", "Leaders", "Distinctive words")
    return Table("clusters", "Who talks among themselves", columns, "rrrpp", rows)


def bridges(results: Results) -> Table:
    """The accounts that get the most pull from clusters other than their own."""
    clusters = results.clusters
    totals = (
        _between_clusters(results)
        .query("source != destination")
        .groupby("target")
        .agg(
            weight=("weight", "sum"), responders=("weight", "size"),
            responses=("responses", "sum"), clusters=("source", "nunique"),
        )
    )  # fmt: skip
    received = results.within("influence").set_index("account")["responses_received"]
    rows = [
        [
            Name.of(results, row.Index), str(clusters[row.Index] or "none"),
            number(row.responders), number(row.clusters),
            percent(row.responses / received[row.Index]),
        ]
        for row in totals.nlargest(_BRIDGES_NAMED, "weight").itertuples()
        if row.responders > 1
    ]  # fmt: skip
    columns = (
        "Account",
        "Cluster",
        "Responders from other clusters",
        "From how many",
        "Share of its responses",
    )
    note = "The last column is the share of the responses to it that came from other clusters."
    return Table("bridges", "Answered across clusters", columns, "lrrrr", rows, note)


def about_groups(results: Results) -> str:
    """A sentence on how the clusters agree with the roster's groups. Empty if there are none."""
    groups = results.listed_groups
    members = pd.DataFrame({"cluster": results.clusters, "group": groups})
    members = members[(results.clusters > 0) & (groups != "")]
    if members["group"].nunique() < 2:
        return ""
    in_largest = members.value_counts().groupby("cluster").max().sum() / len(members)
    overall = members["group"].value_counts(normalize=True).max()
    gain = (in_largest - overall) / (1 - overall)
    verdict = "largely follow" if gain >= 0.6 else "partly follow" if gain >= 0.25 else "cut across"
    return (
        f"They {verdict} the roster’s groups: {percent(in_largest)} of their accounts are in their "
        f"cluster’s largest group, while the largest group overall has {percent(overall)}."
    )


def about_check(results: Results) -> str:
    """The evidence for the clusters, or for saying that there are none."""
    check = results.tables["cluster_check"].to_pylist()
    if not check or check[0]["between_halves"] is None:
        return "There are too few responses to look for clusters."
    sentence = (
        "The clusters of two random halves of the responses have an adjusted Rand index of "
        f"{number(check[0]['between_halves'], 2)}, where 0 is chance and 1 is complete agreement. "
        f"Clusters are shown from {LEAST_AGREEMENT} on, and only those that both halves have."
    )
    if check[0]["with_groups"] is not None:
        sentence += f" With the roster’s groups the index is {number(check[0]['with_groups'], 2)}."
    return sentence


def _between_clusters(results: Results) -> pd.DataFrame:
    """The pairs whose responder is in a cluster, with both clusters and the weight for pull."""
    edges = results.ties() if results.clusters.any() else results.within("responses").head(0)
    source, destination = (
        results.clusters.to_numpy()[places_of(edges[end], results.clusters.index)]
        for end in ("responder", "target")
    )
    edges = edges.assign(source=source, destination=destination, weight=damped(edges["responses"]))
    return edges[source > 0]


def _by_group(results: Results, cluster: int) -> str:
    groups = results.listed_groups[results.clusters == cluster]
    sizes = (
        groups[groups != ""].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    )
    named = [f"{size:,} {one_line(group, 30)}" for group, size in sizes[:_GROUPS_NAMED].items()]
    rest = int(sizes[_GROUPS_NAMED:].sum())
    return listed(named + [counted(rest, "other")] * bool(rest))
