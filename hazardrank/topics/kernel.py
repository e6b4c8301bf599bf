"""The arithmetic of gensim's LDA, compiled.

It is the variational E step of Hoffman, Blei and Bach (2010), in single precision like gensim's.
Plain loops keep the first run's compilation short.
"""

import numpy as np
from numpy import float32 as f32

from hazardrank.compiling import compiled

# What gensim adds to a denominator.
_EPSILON = np.finfo(f32).eps


@compiled
def exp_digamma(x: f32) -> f32:
    """exp ψ(x) to a few parts in a million, with no branch and no call, so that it vectorises.

    ψ(x) = ψ(x + 4) − s, where s = 1/x + 1/(x + 1) + 1/(x + 2) + 1/(x + 3).
    """
    a = x * (x + f32(3))
    s = (x + x + f32(3)) / a * (a + a + f32(2)) / (a + f32(2))
    # Beyond e⁻³² a value is lost against _EPSILON, and smaller ones would slow the processor.
    t = min(s, f32(32)) * f32(1 / 64)
    # eˢ − 1, from the series for eᵗ − 1 and six doublings of t.
    tail = f32(1 / 24) + t * (f32(1 / 120) + t * (f32(1 / 720) + t * f32(1 / 5040)))
    e = t * (f32(1) + t * (f32(1 / 2) + t * (f32(1 / 6) + t * tail)))
    for _ in range(6):
        e *= e + f32(2)
    # The asymptotic series for exp ψ(z + ½).
    z = x + f32(3.5)
    r = f32(1) / (z * z)
    series = f32(1) + r * (f32(1 / 24) + r * (f32(-37 / 5760) + r * f32(10313 / 2903040)))
    return z * series / (e + f32(1))


@compiled
def exp_digammas(values: np.ndarray, results: np.ndarray) -> None:
    for i in range(len(values)):
        results[i] = exp_digamma(values[i])


@compiled
def infer(
    bags: np.ndarray,
    starts: np.ndarray,
    words: np.ndarray,
    counts: np.ndarray,
    beta: np.ndarray,
    alpha: np.ndarray,
    iterations: int,
    tolerance: float,
    gamma: np.ndarray,
    statistics: np.ndarray,
    theta: np.ndarray,
    total: np.ndarray,
) -> None:
    """Iterate each row of `gamma` (bags × topics) to its fixed point, and add to `statistics`.

    `bags` are rows of the CSR matrix (`starts`, `words`, `counts`). `beta` is exp E[log β] and,
    like `statistics`, words × topics. `theta` and `total` are scratch, a number a topic.
    """
    topics = len(alpha)
    for row in range(len(bags)):
        change = f32(np.inf)
        for step in range(iterations + 1):
            whole = f32(0)
            for k in range(topics):
                whole += gamma[row, k]
                theta[k] = exp_digamma(gamma[row, k])
                total[k] = 0
            # θ is left undivided by exp ψ(Σγ), which cancels everywhere but here.
            floor = _EPSILON * exp_digamma(whole)
            settled = step == iterations or change < tolerance * topics
            for entry in range(starts[bags[row]], starts[bags[row] + 1]):
                word = words[entry]
                norm = floor
                for k in range(topics):
                    norm += theta[k] * beta[word, k]
                weight = counts[entry] / norm
                if settled:
                    for k in range(topics):
                        statistics[word, k] += weight * theta[k]
                else:
                    for k in range(topics):
                        total[k] += weight * beta[word, k]
            if settled:
                break
            change = f32(0)
            for k in range(topics):
                updated = alpha[k] + theta[k] * total[k]
                change += abs(updated - gamma[row, k])
                gamma[row, k] = updated
