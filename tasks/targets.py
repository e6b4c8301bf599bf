"""targets: fit the fixed model that predicts whom a response names, and store its coefficients."""

from hazardrank.base.words import counted
from hazardrank.models.large import choices_note
from hazardrank.models.scoring import FEWEST_SCORED
from hazardrank.models.targets.fixed_model import SHARED, TargetModel
from hazardrank.models.targets.sampling import sampling_note
from hazardrank.numerics.progress import part
from hazardrank.study.context import Context
from hazardrank.tasks import Stage
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=("core_accounts", "core_follows", "core_period", "core_posts", "core_targets"),
    # A warehouse of version 2 still holds rows in core_weekly_shares, which are now out of date.
    writes=("out_target_model", "core_weekly_shares"),
    runs_with="influence",
)

# These estimates are published, so the tolerance is finer than for a fit that only predicts.
_TOLERANCE = 1e-9


def run(db: Warehouse, context: Context) -> str:
    db.clear(*STAGE.writes)
    community = model_data.community(db)
    if (named := len(community.targets.time)) < FEWEST_SCORED:
        return "skipped: too few responses"
    model = db.once(SHARED, lambda: TargetModel(community, context.workers))
    fit = model.fit(progress=part(context.progress, 0, 0.8), tolerance=_TOLERANCE)
    db.append("out_target_model", fit.table())
    if not fit.converged:
        context.warn("The target model did not converge, so do not use tables/target_model.csv.")
    summary = f"{counted(len(fit.rows), 'choice')} of whom to answer"
    if model.controls:
        notes = [choices_note(len(fit.rows), named)] if len(fit.rows) < named else []
        notes.append(sampling_note(model.controls, community.size))
        context.warn(
            "tables/target_model.csv is estimated from a sample, because the community is large. "
            f"{' '.join(notes)} No ranking depends on it."
        )
        return f"{summary}, each against {model.controls} sampled accounts"
    return summary
