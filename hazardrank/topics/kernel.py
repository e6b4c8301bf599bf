"""gensim's E step, compiled."""

import math

import numba
import numpy as np


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _digamma(x: float) -> float:
    value = 0.0
    while x < 8.5:
        value -= 1 / x
        x += 1
    r = 1 / (x * x)
    return value + math.log(x) - 0.5 / x - r * (1 / 12 - r * (1 / 120 - r / 252))


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def infer(starts, words, counts, beta, alpha, gamma, sstats, iterations, threshold):  # noqa
    topics = len(alpha)
    theta, total = np.empty(topics), np.empty(topics)
    for d in range(len(gamma)):
        g = gamma[d]
        change = np.inf
        for step in range(iterations + 1):
            whole = _digamma(g.sum())
            for k in range(topics):
                theta[k] = math.exp(_digamma(g[k]) - whole)
                total[k] = 0
            last = step == iterations or change < threshold
            for n in range(starts[d], starts[d + 1]):
                norm = 1.1920929e-07
                for k in range(topics):
                    norm += theta[k] * beta[words[n], k]
                for k in range(topics):
                    total[k] += counts[n] / norm * beta[words[n], k]
                    if last:
                        sstats[words[n], k] += theta[k] * counts[n] / norm
            if last:
                break
            change = 0.0
            for k in range(topics):
                new = alpha[k] + theta[k] * total[k]
                change += abs(new - g[k]) / topics
                g[k] = new
