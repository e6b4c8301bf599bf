"""effects: estimate what makes an account more likely to be answered."""

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hazardrank.base.errors import InputError
from hazardrank.base.times import Step
from hazardrank.base.words import counted
from hazardrank.models import large
from hazardrank.models.scoring import FEWEST_CLUSTERS, FEWEST_SCORED
from hazardrank.models.targets import frames, logits, sampling
from hazardrank.models.targets.data import Observed, Term, TermError
from hazardrank.models.targets.design import Design
from hazardrank.models.targets.estimator import Estimate, estimate
from hazardrank.models.targets.swaps import estimate_by_swaps
from hazardrank.numerics.progress import part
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
    events = model_data.targets(db)
    events = events.rename(columns={"responder": "sender", "target": "receiver"})
    presence, scored = db.frame("effects/presence"), len(events)
    if scored >= FEWEST_SCORED:
        follows, at_risk = db.table("core_follows"), presence if len(presence) else None
        observed = frames.encode(events, _attributes(db), follows, at_risk)
        scored = len(observed.choices_at_risk.time)
    if scored < len(events):
        context.warn(
            f"The effects leave out {counted(len(events) - scored, 'response')} to an account "
            "outside the days from its active_from to its active_to in the roster."
        )
    if scored < FEWEST_SCORED:
        if asked:
            context.warn(
                f"{_PLACE} are not estimated: responses name an account of the model "
                f"{counted(scored, 'time')}, and at least {FEWEST_SCORED} are needed."
            )
        return "skipped: too few responses"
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
    net = _by_swaps(design.terms, observed, step, context)
    db.append("out_effects", _table(design, fitted, step, net, scored))
    summary = f"{counted(len(design.terms), 'term')} from {counted(len(design), 'choice')}"
    if design.sampler:
        return f"{summary}, each against {design.sampler.controls} sampled accounts"
    return summary


def _attributes(db: Warehouse) -> pd.DataFrame:
    """The roster's columns that hold any value. Its own `age` is used if it has no birthdays."""
    known = db.frame("effects/attributes").set_index("account")
    codes, texts = pd.factorize(known.pop("extra"))
    extra = pd.DataFrame([json.loads(text) for text in texts]).take(codes).set_axis(known.index)
    known = known.dropna(axis="columns", how="all")
    return known.join(extra.drop(columns=known.columns, errors="ignore"))


def _design(terms: list[str], observed: Observed, context: Context) -> Design:
    controls = sampling.controls_for(len(observed.choices_at_risk.time), observed.size)
    design = logits.of_targets(
        frames.terms_of(terms, observed), observed, context.workers, controls
    )
    return design.only(_fitted_choices(observed, context))


def _fit(design: Design, step: Step, context: Context) -> Estimate:
    own_effects, progress = context.study.targets.account_effects, part(context.progress, 0, 0.8)
    return estimate(design, step.number(design.choices.time), 0.0, own_effects, progress)


def _fitted_choices(observed: Observed, context: Context) -> np.ndarray:
    """Terms or account effects that the user asked for are fitted to every choice."""
    asked, choices = context.study.targets, len(observed.choices_at_risk.time)
    if asked.terms or asked.account_effects:
        return np.arange(choices)
    return large.some_choices(choices, observed.size)


def _by_swaps(
    terms: Sequence[Term], observed: Observed, step: Step, context: Context
) -> pd.DataFrame:
    """By term of a pair: net_estimate and net_std_error, and if there are none, the reason."""
    left, reasons = [term for term in terms if term.is_of_pair], {}
    net = pd.DataFrame(columns=["estimate", "std_error", "std_error_clustered"], dtype=float)
    while left:
        try:
            fitted = estimate_by_swaps(left, observed, step, context.workers)
        except TermError as error:
            reasons[error.term] = error.problem
            left = [term for term in left if term.name != error.term]
            continue
        reasons |= {error.term: error.problem for error in fitted.separating}
        if fitted.settled:
            net = fitted.coefficients.dropna(subset="std_error")
        break
    why = {
        term.name: f"Swaps give no estimate of {term.name}, which "
        f"{reasons.get(term.name, 'too few responses bear on')}."
        for term in terms
        if term.is_of_pair and term.name not in net.index
    }
    errors = net[["std_error", "std_error_clustered"]].max(axis=1)
    return pd.DataFrame(
        {"net_estimate": net["estimate"], "net_std_error": errors, "why": pd.Series(why, dtype=str)}
    )


def _fit_asked(
    terms: tuple[str, ...], observed: Observed, step: Step, context: Context
) -> tuple[Design, Estimate]:
    path = context.study.path
    try:
        fitted = _fit(design := _design(list(terms), observed, context), step, context)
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
    used, choices = len(_fitted_choices(observed, context)), len(observed.choices_at_risk.time)
    sampled = f"{large.choices_note(used, choices)} " if used < choices else ""
    design = None
    while terms:
        try:
            design = _design(terms, observed, context) if design is None else design.of(terms)
            fitted = _fit(design, step, context)
            if not fitted.separating:
                return design, fitted
            failed = fitted.separating[-1]
        except TermError as error:
            failed = error
        terms.remove(failed.term)
        context.warn(
            f"The effects leave out {failed.term}, which {failed.problem}. {sampled}"
            f"{_PLACE} in the study file chooses others."
        )
    return None


def _sameness(attributes: pd.DataFrame) -> list[str]:
    """Party, or else group. It must vary, and one that every account has is preferred."""
    varied = [name for name in ("party", "group") if name in attributes]
    varied = [name for name in varied if attributes[name].nunique() > 1]
    varied.sort(key=lambda name: attributes[name].hasnans)
    return [f"same({name})" for name in varied[:1]]


def _table(
    design: Design, fitted: Estimate, step: Step, net: pd.DataFrame, choices: int
) -> pd.DataFrame:
    notes = []
    if not fitted.settled:
        notes.append("The fit did not converge, so this cannot be trusted.")
    if len(design) < choices:
        notes.append(
            f"{large.choices_note(len(design), choices)} That applies to the plain association "
            f"only, and not to terms that are named in {_PLACE}."
        )
    if design.sampler:
        notes.append(sampling.sampling_note(design.sampler.controls, design.accounts))
    if fitted.clusters < FEWEST_CLUSTERS:
        notes.append(
            f"The responses fall in only {counted(fitted.clusters, step.name)}, too few for errors "
            f"clustered by {step.name}."
        )
    infinite = {error.term: f"It {error.problem}." for error in fitted.separating}
    rows = fitted.coefficients.join(net).rename_axis("term").reset_index()
    own_notes = [
        infinite.get(name) or " ".join([*notes, why]).strip() or None
        for name, why in zip(rows["term"], rows.pop("why").fillna(""), strict=True)
    ]
    return rows.assign(
        meaning=[term.meaning for term in design.terms],
        note=own_notes,
        of_pair=[term.is_of_pair for term in design.terms],
    )
