"""findings: report the problems in the data that can be seen without fitting a model."""

from collections.abc import Iterator

import pandas as pd

from hazardrank.base.clock import clock_for
from hazardrank.base.times import seconds
from hazardrank.base.words import counted, some
from hazardrank.findings import Finding, coverage, follows, roster
from hazardrank.findings.dominance import dominant_accounts
from hazardrank.findings.identity import mistaken_identities, unjoined_names
from hazardrank.findings.reading import reading_faults
from hazardrank.models.steps import find_gaps
from hazardrank.study import members
from hazardrank.study.caps import Cap, find_cap
from hazardrank.study.context import Context
from hazardrank.study.sections import Study
from hazardrank.tasks import Stage
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_accounts",
        "core_authors",
        "core_follows",
        "core_period",
        "core_posts",
        "core_references",
        "core_roster_follows",
        "core_targets",
        "raw_accounts",
        "raw_aliases",
        "raw_files",
        "raw_follows",
        "raw_posts",
        "raw_rejects",
    ),
    writes=("out_findings", "out_gaps", "out_unmatched"),
    settings=(
        "study.start",
        "inputs",
        "community",
        "model.at_risk",
        "model.kinds",
        "model.network",
        "model.responses",
    ),
    runs_with="classify",
)


def run(db: Warehouse, context: Context) -> str:
    study = context.study
    daily = db.frame("findings/daily_posts").set_index("day")["posts"]
    timelines = db.frame("classify/timelines")
    cap = find_cap(timelines, min(daily.index[-1], timelines["last_day"].max()).date())
    found = [*_of_follows(db, study), *_of_coverage(db, study, daily, cap), *_of_roster(db, study)]
    found += mistaken_identities(db)
    found += dominant_accounts(db.frame("findings/parties"), bool(study.community.ignore))
    for message in (*(finding.message for finding in found), *unjoined_names(db)):
        context.warn(message)
    if "late_timelines" not in {finding.code for finding in found}:
        _warn_of_late_starters(
            db, context, coverage.still_cut(cap, daily.index[0].date()) if cap else ""
        )
    found += reading_faults(db)  # The collect stage has already warned about these.
    db.replace("out_findings", pd.DataFrame(found, columns=Finding._fields))
    return ", ".join(dict.fromkeys(finding.code for finding in found)) or "none"


def _of_follows(db: Warehouse, study: Study) -> Iterator[Finding]:
    if study.model.network != "follows" or not (db.count("raw_follows") or study.inputs.follows):
        return
    # With responses = "followed", every response lies on an edge by definition.
    if study.model.responses != "followed" and db.count("core_follows"):
        pairs = db.frame("findings/pairs")
        yield from follows.runs_backwards(pairs, study.inputs)
        yield from follows.counted_from_responses(pairs)
    yield from follows.missing_accounts(db.frame("findings/follow_counts"))


def _of_coverage(
    db: Warehouse, study: Study, daily: pd.Series, cap: Cap | None
) -> Iterator[Finding]:
    first, last = daily.index[0].date(), daily.index[-1].date()
    start_is_set = study.study.start is not None
    late = [*coverage.capped_timelines(cap, first, last, start_is_set=start_is_set)] if cap else []
    if not study.inputs.time_unit:  # The advice on these is a date.
        yield from late if late or start_is_set else coverage.sparse_start(daily)
    period, times = model_data.period(db), seconds(db.frame("classify/post_times")["time"])
    gaps = find_gaps(times, period, model_data.step(db))
    db.replace("out_gaps", coverage.gap_table(gaps))
    yield from coverage.of_gaps(gaps, period, clock_for(study.inputs.time_unit))
    # The quick count usually spares the search through all texts.
    if "retweet" in study.model.kinds and coverage.are_rare(*db.rows("findings/retweet_count")[0]):
        yield from coverage.no_retweets(*db.rows("findings/retweets")[0])


def _of_roster(db: Warehouse, study: Study) -> Iterator[Finding]:
    db.clear("out_unmatched")
    if study.inputs.accounts:
        silent = dict(db.rows("findings/roster_without_posts", reason=members.NO_POST))
        authors = db.rows("classify/unlisted_authors", ignored=study.community.ignored_names)
        rows = roster.unmatched(silent, dict(authors))
        db.append("out_unmatched", rows)
        advice = members.silent_advice(study.community)
        yield from roster.of_unmatched(rows, study.inputs.accounts, advice)


def _warn_of_late_starters(db: Warehouse, context: Context, of_cap: str) -> None:
    """This is a warning and not a finding, because the accounts may simply have joined late."""
    said = ""
    late = [f"{account} ({day})" for account, day in db.rows("findings/late_starters")]
    if late and db.count("core_follows"):
        effect = {
            "observed": "What they posted earlier is unknown, which can lower their Ξ.",
            "all": 'With at_risk = "all" the model assumes that they were silent until then.',
        }[context.study.model.at_risk]
        said = (
            f"For {counted(len(late), 'account')} the first collected post comes over a month "
            f"into the study, the latest being {some(late, 3)}. {effect}"
        )
    if said or of_cap:
        context.warn(f"{said} {of_cap}".strip())
