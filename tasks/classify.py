"""classify: tie posts and follow edges to roster accounts, and find the responses."""

from hazardrank.base.words import counted, some
from hazardrank.errors import InputError
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.stage import Stage
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=("raw_accounts", "raw_aliases", "raw_follows", "raw_post_copies", "raw_posts"),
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
    ),
    settings=("study.start", "study.end", "model.responses"),
)


def run(db: Warehouse, context: Context) -> str:
    study = context.study
    db.fill("core_authors", "classify/authors")
    db.fill("core_period", "classify/period", start=study.study.start, end=study.study.end)
    db.fill("core_accounts", "classify/accounts")
    db.fill("core_roster_follows", "classify/roster_follows")
    db.fill("core_follows", "classify/follows")
    db.fill("core_references", "classify/references", responses=study.model.responses)
    db.fill("core_posts", "classify/posts")
    db.fill("core_targets", "classify/targets")
    db.fill("core_outside_handles", "classify/outside_handles")

    [(posts, responses, accounts, edges)] = db.rows("classify/counts")
    if not posts:
        raise _no_posts(db, context)
    _warn(db, context, edges)
    return (
        f"{counted(posts, 'post')} by {counted(accounts, 'account')}, "
        f"{counted(responses, 'response')}, {counted(edges, 'follow edge')}"
    )


def _no_posts(db: Warehouse, context: Context) -> InputError:
    accounts = db.table("core_accounts")
    if db.count("core_authors"):
        first, last = accounts["first_post"].min(), accounts["last_post"].max()
        problem = f"no post lies in the study period; they run from {first:%F} to {last:%F}"
        return InputError.at(context.study.path, "[study]", problem, "Change start and end.")
    if authors := [name for name, _ in db.rows("classify/unlisted_authors")]:
        problem = f"no post is by an account on the roster; their authors are {some(authors)}"
        fix = f"Add their handles or ids to {context.study.inputs.accounts}."
        return InputError.at(context.study.path, "[inputs] posts", problem, fix)
    fix = "Name files that hold some, or see what collect warned of."
    return InputError.at(context.study.path, "[inputs] posts", "no post was collected", fix)


def _warn(db: Warehouse, context: Context, edges: int) -> None:
    silent = list(db.table("core_accounts").query("not in_model")["account"])
    if silent:
        context.warn(
            f"The model leaves out {counted(len(silent), 'roster account')} with no post in the "
            f"study period: {some(silent)}."
        )
    if unlisted := db.rows("classify/unlisted_authors"):
        context.warn(
            f"The study leaves out {counted(sum(posts for _, posts in unlisted), 'post')} by "
            f"authors who are not on the roster: {some([name for name, _ in unlisted])}."
        )
    if doubtful := [account for (account,) in db.rows("classify/other_ids")]:
        context.warn(
            f"Posts were matched by handle alone, under an id that the roster does not list, for "
            f"{some(doubtful)}. Check that the handle has not changed hands."
        )
    if not edges:
        context.warn(
            "No follow edge joins two of the model's accounts, so Ξ is undefined for all. "
            "Check follows under [inputs]; lists of ids need ids on the roster."
        )
