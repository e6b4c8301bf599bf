"""Everything that the report shows, read from the warehouse once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hazardrank import measures
from hazardrank.base.clock import Calendar, clock_for
from hazardrank.base.errors import HazardrankError
from hazardrank.base.times import STEPS, Step
from hazardrank.measures import Measure
from hazardrank.report import posts
from hazardrank.report.leaders import influence_table, top_accounts
from hazardrank.report.names import FullNames, Identity, identities
from hazardrank.report.sharing import fit_to_share
from hazardrank.report.text import one_line, slugs
from hazardrank.study.sections import WHOLE_PERIOD, Study
from hazardrank.warehouse.database import Warehouse

# Each is a query in sql/report/.
_QUERIED = ("weekly_influence", "accounts", "responses", "follows", "inputs", "group_responses")
_WITH_POST_TEXT = ("topics", "rejected_rows")
# Every table out_NAME is published unchanged as NAME, except these, which the report only reads.
_INTERNAL = (
    "influence", "weekly_influence", "pull", "weekly_pull", "measures", "fit", "lead", "overturned",
    "account_clusters", "bursts",
)  # fmt: skip
# The page lists at most this many accounts. The files beside it hold them all.
MOST_ON_PAGE = 1000
# The accounts of each window and measure that count as its leaders.
LEADERS = 20
# Used in place of the paper's fit in a study that has none.
_NO_FIT = {"converged": True, "clusters": 0, "message": ""}


class Window(NamedTuple):
    name: str
    slug: str  # The name as it appears in file names.
    since: datetime
    until: datetime
    dates: str

    @property
    def title(self) -> str:
        return "Whole period" if self.name == WHOLE_PERIOD else one_line(self.name)


@dataclass
class Results:
    """The result tables by name. Arrow keeps whole numbers and dates as they are for export."""

    study: Study
    tables: dict[str, pa.Table]
    counts: dict[str, Any]
    fit: dict[str, Any]
    # The measure that ranks the accounts, and why it is that one.
    lead: Measure
    lead_reason: str
    # Tables that the page uses, but that get no file of their own.
    unpublished: dict[str, pa.Table]
    identities: dict[str, Identity]
    _frames: dict[object, pd.DataFrame] = field(default_factory=dict)

    def __getitem__(self, name: str) -> pd.DataFrame:
        table = (self.tables | self.unpublished)[name]
        return self._cached(name, lambda: table.to_pandas(date_as_object=False))

    def within(self, name: str, window: str = WHOLE_PERIOD) -> pd.DataFrame:
        """A table's rows for one window."""

        def select() -> pd.DataFrame:
            is_inside = self[name]["window"] == window
            return self[name] if is_inside.all() else self[name][is_inside]

        return self._cached((name, window), select)

    def ends(self, window: str = WHOLE_PERIOD) -> pd.DataFrame:
        """`responses`, with each responder and target as a place in `groups`, or else −1."""

        def look_up() -> pd.DataFrame:
            rows = self.within("responses", window)
            places = {e: places_of(rows[e], self.groups.index) for e in ("responder", "target")}
            return rows.assign(**places)

        return self._cached(("ends", window), look_up)

    def ties(self, window: str = WHOLE_PERIOD) -> pd.DataFrame:
        """The rows of `responses` whose target is an account of the model."""

        def select() -> pd.DataFrame:
            rows, is_inside = self.within("responses", window), self.ends(window)["target"] >= 0
            return rows if is_inside.all() else rows[is_inside]

        return self._cached(("ties", window), select)

    def ranked(self, window: str = WHOLE_PERIOD, by: str | None = None) -> pd.DataFrame:
        """The accounts that a measure ranks in a window, in order. The default is the lead."""
        measure = measures.MEASURES[by] if by else self.lead
        rows = self.within("influence", window)
        return self._cached(("influence", window, measure.name), lambda: measure.ranked(rows))

    def in_order(self, window: str = WHOLE_PERIOD) -> pd.DataFrame:
        """Every account: those that the lead measure ranks, then the rest."""
        first, rows = self.ranked(window), self.within("influence", window)
        return self._cached(("order", window), lambda: pd.concat([first, rows.drop(first.index)]))

    @property
    def has_network(self) -> bool:
        return self.counts["follow_edges"] > 0

    @property
    def is_pooled(self) -> bool:
        """Whether the model was fitted under several seeds of the topics."""
        return len(self.tables["seed_stability"]) > 0

    @property
    def leading(self) -> list[Measure]:
        """This study's measures that have a rank, starting with the lead measure."""
        return sorted(measures.leading(self.has_network), key=lambda each: each != self.lead)

    @cached_property
    def page_accounts(self) -> set[str]:
        """The accounts that the page lists: each window's leaders, and as many more as fit."""
        leaders = [
            self.ranked(window.name, measure.name).head(LEADERS)
            for window in self.windows
            for measure in self.leading
        ]
        accounts = pd.concat([*leaders, self.in_order().head(MOST_ON_PAGE)])["account"]
        accounts = accounts.drop_duplicates()
        return set(accounts.head(MOST_ON_PAGE))

    def among(self, accounts: Any, window: str = WHOLE_PERIOD) -> np.ndarray:
        """The places in `accounts` of the responders and of the targets of `responses`, or −1."""
        places = np.append(places_of(self.groups.index, accounts), -1)
        return places[self.ends(window)[["responder", "target"]].to_numpy().T]

    def on_page(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["account"].isin(self.page_accounts)]

    def cut_short(self, file: str) -> str:
        """The note for a table that `on_page` has shortened. Empty if it left nothing out."""
        if len(self.page_accounts) == len(self.groups):
            return ""
        return (
            f" The first {len(self.page_accounts):,} of {len(self.groups):,} accounts are listed; "
            f"all are in {file}."
        )

    def _cached(self, key: object, make: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        if key not in self._frames:
            self._frames[key] = make()
        return self._frames[key]

    @property
    def step(self) -> Step:
        return STEPS[self.counts["step"]]

    @property
    def clock(self) -> Calendar:
        return clock_for(self.study.inputs.time_unit)

    @property
    def step_name(self) -> str:
        return self.clock.name_of(self.step)

    @cached_property
    def windows(self) -> list[Window]:
        rows = self.tables["windows"].to_pylist()
        return [
            Window(row["window"], slug, *ends, self.clock.from_to(*ends))
            for row, slug in zip(rows, slugs([row["window"] for row in rows]), strict=True)
            for ends in [(row["since"], row["until"])]
        ]

    @cached_property
    def listed_groups(self) -> pd.Series:
        """Each model account's party, or else its group. Blank if the roster has neither."""
        accounts = self["accounts"].query("in_model").set_index("account")
        return accounts["party"].fillna(accounts["group"]).fillna("").pipe(_as_lines)

    @cached_property
    def clusters(self) -> pd.Series:
        """Each model account's cluster, or 0 if it is in none."""
        found = (
            self.within("influence")[["account", "cluster"]]
            .dropna()
            .set_index("account")["cluster"]
        )
        return found.reindex(self.listed_groups.index).fillna(0).astype(int)

    @property
    def groups_are_clusters(self) -> bool:
        return bool(self.clusters.any() and (self.listed_groups == "").all())

    @cached_property
    def groups(self) -> pd.Series:
        """The roster's groups or, if it has none, the clusters."""
        if not self.groups_are_clusters:
            return self.listed_groups
        return self.clusters.map(lambda cluster: f"Cluster {cluster}" if cluster else "")

    @property
    def names(self) -> FullNames:
        """What to call each roster account: its name and its handle."""
        return FullNames(self.identities)

    @cached_property
    def short_names(self) -> pd.Series:
        """By roster account: its name alone."""
        names = [identity.name for identity in self.identities.values()]
        return pd.Series(names, list(self.identities), str)


def read_results(db: Warehouse, study: Study, stages: Sequence[str]) -> Results:
    """`stages` are those whose warnings to show, in order."""

    def queried(name: str, **parameters: Any) -> pa.Table:
        return db.arrow(f"report/{name}", **parameters)

    [counts], [lead] = queried("counts").to_pylist(), db.stored("out_lead").to_pylist()
    measure, influence = measures.MEASURES[lead["measure"]], influence_table(db)
    leaders = top_accounts(influence, measure, 5).select(["window", "account", "place"]).to_pylist()
    post_text, step = study.report.post_text, STEPS[counts["step"]]
    shown = (top_accounts(influence, each, LEADERS)["account"] for each in measures.leading())
    tables = {
        "influence": influence,
        "top_posts": posts.top_posts(
            db, {a for each in shown for a in each.to_pylist()}, post_text
        ),
        "bursts": posts.bursts(db, step, post_text),
        "example_posts": queried("example_posts", leaders=leaders, post_text=post_text),
        **{name: queried(name) for name in _QUERIED},
        **{name: queried(name, post_text=post_text) for name in _WITH_POST_TEXT},
        "outside_handles": db.stored("core_outside_handles"),
        "notes": db.stored("core_notes"),
        "warnings": queried("warnings", stages=list(stages)),
    }
    unpublished = {"overturned": db.stored("out_overturned")}
    for name in ("network", "posts"):
        by = {step: queried(f"{name}_by_step", step=step) for step in {"week", counts["step"]}}
        mondays = by["week"]["since"].cast(pa.date32())
        tables[f"weekly_{name}"] = by["week"].set_column(0, "week", mondays)
        unpublished[f"{name}_by_step"] = by[counts["step"]]
    for table in db.result_tables():
        if (name := table.removeprefix("out_")) in _INTERNAL:
            continue
        if name in tables:
            raise HazardrankError(
                f"The warehouse table {table} cannot be published, because the results already "
                f"have a table called {name}. Give it another name."
            )
        tables[name] = db.stored(table)
    if not post_text:
        tables["clusters"] = _without_words(tables["clusters"])
    fits = db.stored("out_fit")
    [fit] = fits.to_pylist() or [dict.fromkeys(fits.column_names) | _NO_FIT]
    shared, names = fit_to_share(tables, study), identities(db, study.study.synthetic)
    return Results(study, shared, counts, fit, measure, lead["reason"], unpublished, names)


def places_of(names: Any, among: pd.Index) -> np.ndarray:
    """`among.get_indexer(names)`, without making a Python string of each name."""
    known, wanted = (pa.array(each, pa.large_string()) for each in (among, names))
    return np.asarray(pc.index_in(wanted, known).fill_null(-1))


def _as_lines(texts: pd.Series) -> pd.Series:
    return texts.map({text: one_line(text) for text in texts.unique()})


def _without_words(clusters: pa.Table) -> pa.Table:
    for name in ("words", "hashtags"):
        place = clusters.column_names.index(name)
        clusters = clusters.set_column(place, name, pa.nulls(len(clusters), pa.string()))
    return clusters
