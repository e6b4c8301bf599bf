"""classify: choose the study's period, posts, accounts and network, and find the responses."""

from collections.abc import Iterator
from datetime import date, datetime, time

import pandas as pd

from hazardrank.base.errors import InputError
from hazardrank.base.times import HOURLY, seconds
from hazardrank.base.words import counted, some
from hazardrank.models.steps import choose_step
from hazardrank.readers.account_names import named
from hazardrank.study import members
from hazardrank.study.caps import find_cap
from hazardrank.study.context import Context
from hazardrank.study.periods import bounds, midnight_warning
from hazardrank.study.sections import Study
from hazardrank.study.settings.model import KINDS
from hazardrank.tasks import Stage
from hazardrank.warehouse.database import Warehouse
from hazardrank.warehouse.forgotten import forgotten_in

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
        "study.step",
        "study.keywords",
        "inputs.accounts",
        "community",
        "model.responses",
        "model.kinds",
        "model.retweeted_mentions",
        "model.network",
        "model.network_until",
    ),
)


def run(db: Warehouse, context: Context) -> str:
    study = context.study
    ignored = _ignored(db, context)
    db.fill("core_authors", "classify/authors", ignored=ignored)
    _choose_period(db, study)
    notes = [
        *_find_references(db, study, ignored),
        *_choose_network(db, study),
        *_choose_posts(db, study),
        *_choose_accounts(db, study, ignored),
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
    _choose_step(db, study)
    _warn(db, context)
    return (
        f"{counted(posts, 'post')}, {counted(accounts, 'account')}, "
        f"{counted(responses, 'response')}, {counted(edges, 'follow edge')}"
    )


def _ignored(db: Warehouse, context: Context) -> list[str]:
    """The accounts that `ignore` names."""
    forgotten = forgotten_in(db)
    listed = {entry: named(entry, by_name=True) for entry in context.study.community.ignore}
    entries = [entry for entry, who in listed.items() if not forgotten.has_account(*who)]
    who = [listed[entry] for entry in entries]
    rows = db.rows("classify/ignored", handles=[w[0] for w in who], ids=[w[1] for w in who])
    if unknown := [entry for entry, (_, known) in zip(entries, rows, strict=True) if not known]:
        context.warn(
            f"ignore under [community] names {some(unknown)}, which the data do not contain. Check "
            "the spelling against tables/accounts.csv."
        )
    return sorted({account for account, known in rows if known})


def _choose_period(db: Warehouse, study: Study) -> None:
    timelines = db.frame("classify/timelines")
    if timelines.empty:
        raise _no_posts(db, study)
    since, until = bounds(study.study.start, study.study.end)
    first, last = timelines["first_day"].min().date(), timelines["last_day"].max().date()
    if not (since or study.inputs.accounts):
        cap = find_cap(timelines, min(study.study.last_day or last, last))
        since = datetime.combine(cap.covered_from, time()) if cap and cap.moves(first) else None
    db.fill("core_period", "classify/period", since=since, until=until)
    if not db.rows("classify/period_has_posts")[0][0]:
        problem = f"no post lies in the study period; they run from {first} to {last}"
        raise InputError.at(study.path, "[study]", problem, "Change start and end.")


def _choose_step(db: Warehouse, study: Study) -> None:
    """With hourly steps, a start or end that the study file does not set moves to a whole hour."""
    posts = db.frame("classify/post_times")
    step = choose_step(seconds(posts.loc[posts["in_study"], "time"]), study.study.step)
    if step == HOURLY:
        since, until = bounds(study.study.start, study.study.end)
        since = since or posts["time"].min().floor("h")
        until = until or posts["time"].max().floor("h") + pd.Timedelta(hours=1)
        db.fill("core_period", "classify/period", since=since, until=until)
    db.run("classify/set_step", step=step.name)


def _find_references(db: Warehouse, study: Study, ignored: list[str]) -> Iterator[str]:
    passed_on = study.model.retweeted_mentions
    adopt = not study.inputs.accounts
    db.fill("core_references", "classify/references", retweeted_mentions=passed_on, adopt=adopt)
    if ignored:
        db.run("classify/ignore_targets", ignored=ignored)
        yield f"Posts by {some(ignored)}, and responses to them, are ignored."
    if not passed_on:
        yield "Handles inside a retweeted text do not count as mentions."
    if set(kinds := study.model.kinds) != set(KINDS):
        db.run("classify/count_kinds", kinds=list(kinds))
        yield f"Only these count as responses: {', '.join(kinds)}."


def _choose_network(db: Warehouse, study: Study) -> Iterator[str]:
    """A network of responses uses the first part of the period, which no fit or test then sees."""
    if study.model.network == "follows":
        db.fill("core_roster_follows", "classify/roster_follows")
        return
    period = db.table("core_period").iloc[0]
    first, last = period["first_day"].date(), period["last_day"].date()
    until: date | None = study.model.network_until or db.rows("classify/first_stretch")[0][0]
    if until is None or not first < until <= last:
        problem = f"the period from {first} to {last} has no first part to build the network from"
        fix = 'Set network_until to a day within it, or remove network = "responses".'
        raise InputError.at(study.path, "[model] network", problem, fix)
    db.fill("core_roster_follows", "classify/ties", until=until)
    db.fill("core_period", "classify/period", since=until, until=period["until"])
    yield (
        f"An account counts as following those that it answered from {first} until {until}. "
        "That period is left out of the rest of the study."
    )


def _choose_posts(db: Warehouse, study: Study) -> Iterator[str]:
    chosen = None
    if keywords := study.study.keywords:
        from hazardrank.text.keywords import holding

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


def _choose_accounts(db: Warehouse, study: Study, ignored: list[str]) -> Iterator[str]:
    settings = study.community
    if study.inputs.accounts:
        chosen = members.of_roster(db.frame("classify/activity", min_posts=1), settings, ignored)
        db.replace("core_accounts", chosen.accounts)
    else:
        activity = db.frame("classify/activity", min_posts=settings.min_posts)
        chosen = members.of_data(activity, settings, db.rows("classify/has_text")[0][0])
        db.replace("core_accounts", chosen.accounts)
        db.run("classify/forget_outsiders")
    if chosen.rule:
        yield chosen.rule


def _no_posts(db: Warehouse, study: Study) -> InputError:
    if authors := [name for name, _ in db.rows("classify/unlisted_authors", ignored=[])]:
        problem = f"no post is by an account on the roster; their authors are {some(authors)}"
        fix = (
            f"Add their handles or ids to {study.inputs.accounts}, or remove accounts under "
            "[inputs] to take the community from the posts."
        )
        return InputError.at(study.path, "[inputs] posts", problem, fix)
    if study.community.ignore and db.count("raw_posts"):
        problem, fix = "every author is ignored", "Remove some from the list."
        return InputError.at(study.path, "[community] ignore", problem, fix)
    fix = "Name files that contain posts, or read the warnings of the collect stage."
    return InputError.at(study.path, "[inputs] posts", "no post was collected", fix)


def _warn(db: Warehouse, context: Context) -> None:
    study = context.study
    # Accounts with no post at all are reported by the findings stage.
    absent = db.table("core_accounts").query("not in_model").dropna(subset="first_post")["account"]
    if len(absent):
        where = "that holds a keyword" if study.study.keywords else "in the study period"
        context.warn(
            f"The model leaves out {counted(len(absent), 'roster account')} with no post {where}: "
            f"{some(list(absent))}. {members.silent_advice(study.community)}"
        )
    if midnight := midnight_warning("[study]", study.study.start, study.study.end):
        context.warn(midnight)
    if doubtful := [account for (account,) in db.rows("classify/other_ids")]:
        context.warn(
            f"Posts were matched by handle alone, under an id that the roster does not list, for "
            f"{some(doubtful)}. Check that the handle does not have a new owner."
        )
    rule = study.community
    if study.inputs.accounts and (rule.min_posts, rule.min_responders) != (1, "auto"):
        context.warn(
            "min_posts and min_responders under [community] are ignored, since the study has a "
            "roster. Remove accounts under [inputs] to use them."
        )
