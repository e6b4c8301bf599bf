"""classify: settle the study's period, posts, accounts and network, and find the responses."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from hazardrank.base.words import counted, some
from hazardrank.community import members
from hazardrank.community.caps import find_cap
from hazardrank.errors import InputError
from hazardrank.model.settings import KINDS
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.stage import Stage
from hazardrank.study.sections import Study
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "meta_forgotten",
        "raw_accounts",
        "raw_aliases",
        "raw_follows",
        "raw_post_copies",
        "raw_posts",
    ),
    writes=(
        "core_authors",
        "core_period",
        "core_accounts",
        "core_roster_follows",
        "core_follows",
        "core_references",
        "core_posts",
        "core_targets",
        "core_outside_handles",
        "core_notes",
    ),
    settings=(
        "study.start",
        "study.end",
        "study.keywords",
        "inputs.accounts",
        "community",
        "model.responses",
        "model.kinds",
        "model.network",
        "model.network_until",
    ),
)


def run(db: Warehouse, context: Context) -> str:
    study = context.study
    db.fill("core_authors", "classify/authors")
    _choose_period(db, study)
    notes = [
        *_find_references(db, study),
        *_choose_network(db, study),
        *_choose_posts(db, study),
        *_choose_accounts(db, study),
    ]
    db.run("classify/count_targets", responses=study.model.responses)
    db.replace("core_notes", pd.DataFrame({"message": notes}))
    db.fill("core_follows", "classify/follows")
    db.fill("core_posts", "classify/posts")
    db.fill("core_targets", "classify/targets")
    db.fill("core_outside_handles", "classify/outside_handles")

    [(posts, responses, accounts, edges)] = db.rows("classify/counts")
    if not posts:
        problem = "no account has as many posts as min_posts asks for"
        raise InputError.at(study.path, "[community]", problem, "Lower it.")
    _warn(db, context)
    return (
        f"{counted(posts, 'post')}, {counted(accounts, 'account')}, "
        f"{counted(responses, 'response')}, {counted(edges, 'follow edge')}"
    )


def _choose_period(db: Warehouse, study: Study) -> None:
    timelines = db.frame("classify/timelines")
    if timelines.empty:
        raise _no_posts(db, study)
    start, end = study.study.start, study.study.end
    first, last = timelines["first_day"].min().date(), timelines["last_day"].max().date()
    if not (start or study.inputs.accounts):
        cap = find_cap(timelines, min(end or last, last))
        start = cap.covered_from if cap and cap.moves(first) else None
    db.fill("core_period", "classify/period", start=start, end=end)
    if not db.rows("classify/period_has_posts")[0][0]:
        problem = f"no post lies in the study period; they run from {first} to {last}"
        raise InputError.at(study.path, "[study]", problem, "Change start and end.")


def _find_references(db: Warehouse, study: Study) -> Iterator[str]:
    db.fill("core_references", "classify/references")
    if not study.inputs.accounts:
        db.run("classify/adopt_handles")
    if set(kinds := study.model.kinds) != set(KINDS):
        db.run("classify/count_kinds", kinds=list(kinds))
        yield f"Only these count as responses: {', '.join(kinds)}."


def _choose_network(db: Warehouse, study: Study) -> Iterator[str]:
    """Ties from responses use up a first stretch, which then reaches no fit and no test."""
    if study.model.network == "follows":
        db.fill("core_roster_follows", "classify/roster_follows")
        return
    first, last = (day.date() for day in db.table("core_period").iloc[0])
    until: date | None = study.model.network_until or db.rows("classify/first_stretch")[0][0]
    if until is None or not first < until <= last:
        problem = f"the period from {first} to {last} has no first stretch of responses to spare"
        fix = 'Set network_until to a day within it, or remove network = "responses".'
        raise InputError.at(study.path, "[model] network", problem, fix)
    db.fill("core_roster_follows", "classify/ties", until=until)
    db.fill("core_period", "classify/period", start=until, end=last)
    yield (
        f"An account counts as following those that it answered from {first} until {until}. "
        "That stretch is left out of everything else."
    )


def _choose_posts(db: Warehouse, study: Study) -> Iterator[str]:
    chosen = None
    if keywords := study.study.keywords:
        from hazardrank.topics.keywords import holding

        posts = db.arrow("classify/texts")
        chosen = posts["post_id"].filter(holding(posts["text"], keywords)).to_pylist()
        if not chosen:
            problem = f"none of the period's {counted(len(posts), 'post')} holds one of them"
            raise InputError.at(study.path, "[study] keywords", problem, "Try others, or none.")
        yield (
            f"The study keeps the {len(chosen):,} of {counted(len(posts), 'post')} that hold a "
            f"keyword: {some(keywords, 10)}."
        )
    db.run("classify/select_posts", chosen=chosen)
    db.run("classify/forget_references")


def _choose_accounts(db: Warehouse, study: Study) -> Iterator[str]:
    settings = study.community
    if study.inputs.accounts:
        chosen = members.of_roster(db.frame("classify/activity", min_posts=1), settings)
        db.replace("core_accounts", chosen.accounts)
    else:
        activity = db.frame("classify/activity", min_posts=settings.min_posts)
        chosen = members.of_data(activity, settings, db.rows("classify/has_text")[0][0])
        db.replace("core_accounts", chosen.accounts)
        db.run("classify/forget_outsiders")
    if chosen.rule:
        yield chosen.rule


def _no_posts(db: Warehouse, study: Study) -> InputError:
    if authors := [name for name, _ in db.rows("classify/unlisted_authors")]:
        problem = f"no post is by an account on the roster; their authors are {some(authors)}"
        fix = (
            f"Add their handles or ids to {study.inputs.accounts}, or remove accounts under "
            "[inputs] to take the community from the posts."
        )
        return InputError.at(study.path, "[inputs] posts", problem, fix)
    fix = "Name files that hold some, or see what collect warned of."
    return InputError.at(study.path, "[inputs] posts", "no post was collected", fix)


def _warn(db: Warehouse, context: Context) -> None:
    study = context.study
    # Those with no post at all are a finding of their own.
    absent = db.table("core_accounts").query("not in_model").dropna(subset="first_post")["account"]
    if len(absent):
        where = "that holds a keyword" if study.study.keywords else "in the study period"
        context.warn(
            f"The model leaves out {counted(len(absent), 'roster account')} with no post {where}: "
            f"{some(list(absent))}. silent_accounts = true under [community] ranks those that are "
            "answered."
        )
    if doubtful := [account for (account,) in db.rows("classify/other_ids")]:
        context.warn(
            f"Posts were matched by handle alone, under an id that the roster does not list, for "
            f"{some(doubtful)}. Check that the handle has not changed hands."
        )
    rule = study.community
    if study.inputs.accounts and (rule.min_posts, rule.min_responders) != (1, "auto"):
        context.warn(
            "min_posts and min_responders under [community] are ignored, since the study has a "
            "roster. Remove accounts under [inputs] to use them."
        )
