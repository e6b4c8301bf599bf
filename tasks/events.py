"""events: the actions, events and at-risk periods that the model is fitted to."""

from hazardrank.base.words import counted
from hazardrank.study.context import Context
from hazardrank.tasks import Stage
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_accounts",
        "core_authors",
        "core_post_topics",
        "core_posts",
        "raw_accounts",
        "raw_coverage",
    ),
    writes=("core_at_risk", "core_actions", "core_events"),
    settings=("model.at_risk",),
)


def run(db: Warehouse, context: Context) -> str:
    db.fill("core_at_risk", "events/at_risk", at_risk=context.study.model.at_risk)
    db.fill("core_actions", "events/actions", replicate=0)
    db.fill("core_events", "events/events")
    _warn(db, context)
    events, actions = db.count("core_events"), db.count("core_actions")
    return f"{counted(events, 'event')} among {counted(actions, 'action')}"


def _warn(db: Warehouse, context: Context) -> None:
    [(not_at_risk,)] = db.rows("events/not_at_risk")
    if not_at_risk:
        context.warn(
            f"The events leave out {counted(not_at_risk, 'response')} made while the account was "
            "not at risk. Check active_from and active_to on the roster."
        )
