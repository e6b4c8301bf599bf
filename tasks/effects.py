"""effects: estimate what makes an account more likely to be answered."""

import json

import pandas as pd

from hazardrank.base.errors import InputError
from hazardrank.base.times import Step
from hazardrank.base.words import counted
from hazardrank.models.scoring import FEWEST_CLUSTERS, FEWEST_SCORED
from hazardrank.models.targets import frames, sampling
from hazardrank.models.targets.data import Observed, TermError
from hazardrank.models.targets.design import Design
from hazardrank.models.targets.estimator import Estimate, estimate
from hazardrank.numerics.blas import one_blas_thread
from hazardrank.study.context import Context
from hazardrank.tasks import Stage
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_accounts",
        "core_follows",
        "core_period",
        "core_posts",
        "core_targets",
        "raw_accounts",
    ),
    writes=("out_effects",),
    settings=("targets",),
    runs_with="influence",
)

_PLACE = "[targets] terms"


def run(db: Warehouse, context: Context) -> str:
    db.clear(*STAGE.writes)
    asked = context.study.targets.terms
    if asked == ():
        return "skipped: no terms"
    events = db.frame("model/targets").rename(columns={"responder": "sender", "target": "receiver"})
    if len(events) < FEWEST_SCORED:
        if asked:
            context.warn(
                f"{_PLACE} are not estimated: responses name an account of the model "
                f"{counted(len(events), 'time')}, and it takes {FEWEST_SCORED}."
            )
        return "skipped: too few responses"
    observed = frames.encode(events, _attributes(db), db.table("core_follows"))
    step = model_data.step(db)
    found = (
        _fit_asked(asked, observed, step, context)
        if asked
        else _fit_defaults(observed, step, context)
    )
    if found is None:
        return "skipped: no term can be estimated"
    design, fitted = found
    if not fitted.settled:
        context.warn(f"The fit of the effects did not converge. Try fewer {_PLACE}.")
    db.append("out_effects", _table(design, fitted, step))
    summary = f"{counted(len(design.terms), 'term')} from {counted(len(design), 'choice')}"
    if design.sampler:
        return f"{summary}, each against {design.sampler.controls} sampled accounts"
    return summary


def _attributes(db: Warehouse) -> pd.DataFrame:
    """The roster's columns that hold any value. Its own `age` stands in for a lack of birthdays."""
    known = db.frame("effects/attributes").set_index("account")
    extra = pd.DataFrame([json.loads(text) for text in known.pop("extra")], known.index)
    known = known.dropna(axis="columns", how="all")
    return known.join(extra.drop(columns=known.columns, errors="ignore"))


def _fit(
    terms: list[str], observed: Observed, step: Step, context: Context
) -> tuple[Design, Estimate]:
    choices, n = observed.choices, observed.size
    controls = sampling.controls_for(len(choices.time), n)
    sampler = sampling.Sampler.of_receivers(observed, controls) if controls else None
    design = Design(frames.terms_of(terms, observed), choices, n, context.workers, sampler)
    with one_blas_thread():
        return design, estimate(design, step.number(choices.time), progress=context.progress)


def _fit_asked(
    terms: tuple[str, ...], observed: Observed, step: Step, context: Context
) -> tuple[Design, Estimate]:
    path = context.study.path
    try:
        design, fitted = _fit(list(terms), observed, step, context)
    except TermError as error:
        raise InputError.at(path, _PLACE, f"{error.term} {error.problem}", error.fix) from None
    for infinite in fitted.separating:
        context.warn(f"{path.name}, {_PLACE}: {infinite}")
    return design, fitted


def _fit_defaults(
    observed: Observed, step: Step, context: Context
) -> tuple[Design, Estimate] | None:
    """Drop one term after another until the rest can be estimated."""
    terms = ["inertia", "reciprocity", *_sameness(observed.attributes)]
    while terms:
        try:
            design, fitted = _fit(terms, observed, step, context)
            if not fitted.separating:
                return design, fitted
            failed = fitted.separating[-1]
        except TermError as error:
            failed = error
        terms.remove(failed.term)
        context.warn(
            f"The effects leave out {failed.term}, which {failed.problem}. "
            f"{_PLACE} in the study file chooses others."
        )
    return None


def _sameness(attributes: pd.DataFrame) -> list[str]:
    """Party or else group, whichever tells accounts apart, and for choice one that all have."""
    varied = [name for name in ("party", "group") if name in attributes]
    varied = [name for name in varied if attributes[name].nunique() > 1]
    varied.sort(key=lambda name: attributes[name].hasnans)
    return [f"same({name})" for name in varied[:1]]


def _table(design: Design, fitted: Estimate, step: Step) -> pd.DataFrame:
    notes = []
    if not fitted.settled:
        notes.append("The fit did not converge, so this cannot be trusted.")
    if design.sampler:
        notes.append(sampling.sampling_note(design.sampler.controls, design.accounts))
    if fitted.clusters < FEWEST_CLUSTERS:
        notes.append(
            f"The responses fall in only {counted(fitted.clusters, step.name)}, too few for errors "
            f"clustered by {step.name}."
        )
    infinite = {error.term: f"It {error.problem}." for error in fitted.separating}
    return fitted.coefficients.reset_index().assign(
        meaning=[term.meaning for term in design.terms],
        note=[infinite.get(term.name) or " ".join(notes) or None for term in design.terms],
    )
