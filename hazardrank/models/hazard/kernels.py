"""The compiled loops over a chunk's changes.

They are plain loops, since array expressions compile slowly.
"""

import numpy as np

from hazardrank.models.hazard.events import Changes
from hazardrank.models.hazard.gradient import add_gradient, fill_hazards
from hazardrank.numerics import lanes
from hazardrank.numerics.compiling import compiled
from hazardrank.numerics.lanes import LANES

Array = np.ndarray
# L by rows: the followers of account i are `followers[starts[i]:starts[i + 1]]`.
Rows = tuple[Array, Array]


@compiled
def fill_terms(
    changes: Changes,
    rows: Rows,
    responder: Array,
    risk_set: Array,
    risk_sets: Array,
    z: Array,
    theta: Array,
    by_account: Array,
    by_event: Array,
) -> None:
    """Fill `by_account` with x, s and p, and `by_event` with log Σ exp(η) and log p_j."""
    fresh, offsets, account, before, after = changes
    starts, followers = rows
    n = len(starts) - 1
    beta, gamma = theta[n : 2 * n], theta[2 * n :]
    x, s, p = by_account[0], by_account[1], by_account[2]
    now = np.empty((5, n))
    x_now, s_now, drawn, eta, hazard = now[0], now[1], now[2], now[3], now[4]
    for e in range(len(fresh)):
        if fresh[e]:
            for v in range(n):
                x_now[v] = s_now[v] = drawn[v] = 0.0
        for c in range(offsets[e], offsets[e + 1]):
            i = account[c]
            x_now[i] = after[c]
            rise = after[c] - before[c]
            pull = rise * theta[i]
            for edge in range(starts[i], starts[i + 1]):
                s_now[followers[edge]] += rise
                drawn[followers[edge]] += pull
        at_risk, j = risk_sets[risk_set[e]], responder[e]
        shift, total = fill_hazards(drawn, beta, s_now, gamma, z, e, at_risk, j, eta, hazard)
        by_event[0, e] = shift + np.log(total)
        by_event[1, e] = eta[j] - shift - np.log(total)
        share = 1 / total
        for v in range(n):
            x[e, v], s[e, v], p[e, v] = x_now[v], s_now[v], hazard[v] * share


@compiled
def add_second_moments(
    changes: Changes,
    rows: Rows,
    p: Array,
    s: Array,
    half: Array,
    by_edge: Array,
) -> None:
    """Add Σ xxᵀ ∘ L diag(p) Lᵀ to `half` + `half`ᵀ, and Σ L ∘ x(p∘s)ᵀ to `by_edge`.

    A change that raises x_i by δ raises x_i·x_q by δ·x̄_q for all of the topic's later events,
    where x̄ is the mean of x before and after. So the topic is walked backwards, with the sums of
    p and p∘s over later events at hand. Only accounts that have acted have x_q > 0: they are
    numbered in order of first action, which makes them a prefix of the bits in `followed`,
    where bit q of column v says that v follows the q-th of them.
    """
    fresh, offsets, account, before, after = changes
    starts, followers = rows
    n = p.shape[1]
    sums = np.empty((4, n + LANES))
    later_p, later_ps, x, shared = sums[0], sums[1], sums[2], sums[3]
    active = np.empty(n, np.uint32)
    place = np.empty(n, np.uint32)
    end = len(fresh)
    while end > 0:
        start = end - 1
        while not fresh[start]:
            start -= 1
        count = 0
        for c in range(offsets[start], offsets[end]):
            if before[c] == 0:
                active[count] = account[c]
                place[account[c]] = count
                count += 1
            x[place[account[c]]] = after[c]
        followed = np.zeros((count // LANES + 1, n), np.uint32)
        for q in range(count):
            for edge in range(starts[active[q]], starts[active[q] + 1]):
                followed[q // LANES, followers[edge]] |= 1 << q % LANES
        for v in range(n):
            later_p[v] = later_ps[v] = 0.0

        for e in range(end - 1, start - 1, -1):
            for v in range(n):
                later_p[v] += p[e, v]
                later_ps[v] += p[e, v] * s[e, v]
            for c in range(offsets[e + 1] - 1, offsets[e] - 1, -1):
                i = account[c]
                rise = after[c] - before[c]
                first, last = starts[i], starts[i + 1]
                for edge in range(first, last):
                    by_edge[edge] += rise * later_ps[followers[edge]]
                for block in range((count + LANES - 1) // LANES):
                    both = lanes.spread(0.0)
                    for edge in range(first, last):
                        v = followers[edge]
                        both = lanes.add_where(both, followed[block, v], lanes.spread(later_p[v]))
                    lanes.store(shared, block, both)
                x[place[i]] -= rise / 2
                for q in range(count):
                    half[i, active[q]] += rise * x[q] * shared[q]
                x[place[i]] = before[c]
                if before[c] == 0:
                    count -= 1
        end = start


def prepare() -> None:
    """Compile these loops, or load them from the cache, ahead of their first use."""
    nothing, no_rows = np.zeros(0), np.zeros((0, 0))
    changes = Changes(
        np.zeros(0, bool), np.zeros(1, np.int64), np.zeros(0, np.int64), nothing, nothing
    )
    network = np.zeros(1, np.uint32), np.zeros(0, np.uint32)
    events, z = (
        (changes.account, changes.account, np.zeros((0, 0), bool)),
        np.zeros((0, 0, 0), "f4"),
    )
    fill_terms(changes, network, *events, z, nothing, np.zeros((3, 0, 0)), no_rows)
    add_second_moments(changes, network, no_rows, no_rows, no_rows, nothing)
    add_gradient(changes, np.zeros((0, 0), np.uint32), *events, z, nothing, nothing, no_rows)
