"""The two conditional logits: of whom a sender names, and of which account sends next."""

from collections.abc import Sequence

import numpy as np

from hazardrank.models.targets.data import Choices, Observed, Term
from hazardrank.models.targets.design import Design
from hazardrank.models.targets.history import Cells, History
from hazardrank.models.targets.sampling import RECENT, Pool, Sampler
from hazardrank.numerics.parallel import Workers


def of_targets(
    terms: Sequence[Term], observed: Observed, workers: Workers, controls: int | None, seed: int = 0
) -> Design:
    """The candidates are the accounts that are present, except the sender."""
    sampler = Sampler.of_receivers(observed, controls, seed) if controls else None
    choices, ruled_out = observed.choices_at_risk, observed.cannot_be_named
    return Design(terms, choices, observed.size, workers, sampler, ruled_out=ruled_out)


def acts_of(observed: Observed) -> Choices:
    """Each time that a sender acts, as a choice of that sender. Several receivers are one act."""
    time, sender = np.unique(np.column_stack(observed.choices[:2]), axis=0).T
    return Choices(time, sender.astype(np.int64), sender.astype(np.int64))


def of_senders(
    terms: Sequence[Term], observed: Observed, workers: Workers, controls: int | None, seed: int = 0
) -> Design:
    """The candidates are the accounts that are present. An act by an absent one is left out."""
    acts, sampler = acts_of(observed), None
    if controls:
        earlier = History.by_account(acts.time, acts.sender, observed.size)
        sampler = Sampler([Pool(earlier), Pool(earlier, RECENT)], observed.size, controls, seed)
    absent = observed.is_absent(Cells(acts.time, acts.sender, acts.sender[:, None]))[:, 0]
    acts = Choices(*(column[~absent] for column in acts))
    return Design(terms, acts, observed.size, workers, sampler, ruled_out=observed.is_absent)
