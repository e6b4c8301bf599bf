"""The conditional logit's sums over a block of choices, in one compiled pass."""

from typing import NamedTuple, Self

import numpy as np

from hazardrank.models.targets.design import Block
from hazardrank.numerics import lanes
from hazardrank.numerics.compiling import compiled
from hazardrank.numerics.exponential import exponentiate


class Sums(NamedTuple):
    """What is not wanted is empty, as are `p`, `expected` and `mixed` without account effects."""

    log_p: np.ndarray  # by choice: of the chosen account
    p: np.ndarray  # choices × candidates
    scores: np.ndarray  # choices × terms: the chosen account's values less their means under p
    information: np.ndarray  # terms × terms
    expected: np.ndarray  # by account: Σ p, and Σ p²
    mixed: np.ndarray  # accounts × terms: that part of the information

    @classmethod
    def of(cls, block: Block, choices: int, accounts: int, order: int) -> Self:
        """Room for the value and its derivatives up to `order`, with that many account effects."""
        terms, _, width = block.values.shape
        first, second = order >= 1, order >= 2
        return cls(
            np.empty(choices),
            np.empty((choices * (first and accounts > 0), width)),
            np.empty((choices * first, terms)),
            np.zeros((terms * second, terms)),
            np.zeros((2, accounts * second)),
            np.zeros((accounts * second, terms)),
        )


@compiled
def add_up(
    block: Block,
    places: np.ndarray,
    coefficients: np.ndarray,
    effects: np.ndarray,
    ignored: np.ndarray,
    sums: Sums,
) -> None:
    """Fill `sums` for the choices at `places`. `ignored` is −∞ at the candidates to leave out.

    Values are taken relative to the chosen account's, so that large ones lose no digits. No loop
    both stores and sums, for the order of such a sum depends on where the arrays lie.
    """
    values, offset, candidates, chosen = block
    log_p, all_p, scores, information, expected, mixed = sums
    terms, _, width = values.shape
    blocks = (width + lanes.LANES - 1) // lanes.LANES
    padded = blocks * lanes.LANES
    apart, work = lanes.zero_rows(terms, blocks, np.float64), lanes.zero_rows(4, blocks, np.float64)
    own_effects, utility, p, weighted = work[0], work[1], work[2], work[3]
    # `mixed` and then `expected`, by place among the candidates.
    by_place = lanes.zero_rows(terms + 2, blocks, np.float64)
    moments = lanes.zero_rows(terms * terms, 1, np.float64).ravel()
    for m in range(width, padded):
        utility[m] = -np.inf
    is_shared = len(candidates) == 1
    for row, c in enumerate(places):
        line = 0 if is_shared else c
        if row == 0 or not is_shared:
            for m in range(width):
                own_effects[m] = effects[np.uint32(candidates[line, m])] + ignored[m]
        for m in range(width):
            utility[m] = offset[c, m] + own_effects[m]
        for k in range(terms):
            own, coefficient = np.float64(values[k, c, chosen[c]]), coefficients[k]
            for m in range(width):
                apart[k, m] = values[k, c, m] - own
            for m in range(padded):
                utility[m] += coefficient * apart[k, m]
        shift, total = exponentiate(utility, utility[chosen[c]], p)
        log_p[row] = utility[chosen[c]] - shift - np.log(total)
        if not len(scores):
            continue

        share = 1 / total
        for m in range(padded):
            p[m] *= share
        if len(all_p):
            for m in range(width):
                all_p[row, m] = p[m]
        for k in range(terms):
            mean = lanes.total(_add_products(lanes.spread(0.0), p, apart, k, blocks))
            scores[row, k] = -mean
            if not len(information):
                continue
            for m in range(padded):
                apart[k, m] -= mean
                weighted[m] = p[m] * apart[k, m]
            for other in range(k + 1):
                so_far = lanes.load(moments, k * terms + other)
                so_far = _add_products(so_far, weighted, apart, other, blocks)
                lanes.store(moments, k * terms + other, so_far)
            if len(mixed):
                for m in range(padded):
                    by_place[k, m] += weighted[m]
        if not len(mixed):
            continue

        for m in range(padded):
            by_place[terms, m] += p[m]
            by_place[terms + 1, m] += p[m] ** 2
        if row + 1 == len(places) or not is_shared:
            for m in range(width):
                account = np.uint32(candidates[line, m])
                for k in range(terms):
                    mixed[account, k] += by_place[k, m]
                expected[0, account] += by_place[terms, m]
                expected[1, account] += by_place[terms + 1, m]
            for k in range(terms + 2):
                for m in range(padded):
                    by_place[k, m] = 0.0
    for k in range(len(information)):
        for other in range(k + 1):
            moment = lanes.total(lanes.load(moments, k * terms + other))
            information[k, other] = information[other, k] = moment


@compiled
def _add_products(
    sums: object, weights: np.ndarray, rows: np.ndarray, k: int, blocks: int
) -> object:
    """Lanes that add up to `sums` plus the dot product of `weights` with row k."""
    for block in range(blocks):
        value = lanes.load(rows, k * blocks + block)
        sums = lanes.add_product(sums, lanes.load(weights, block), value)
    return sums
