"""Covariances of penalised maximum-likelihood estimates whose events come in clusters."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hazardrank.numerics.factor import Factor

# The number of clusters at which their own scores and the pooled design effect weigh the same.
_POOLED_CLUSTERS = 30


@dataclass(frozen=True)
class Covariances:
    """With information I, penalty R, A = (I + R)⁻¹ and B the clusters' summed squared scores."""

    # A: valid when events are independent.
    model: np.ndarray
    # A B A: the usual sandwich, with no small-sample factor.
    clustered: np.ndarray
    # The covariance for intervals. It allows for few clusters and for the penalty's bias.
    interval: np.ndarray
    # The ratio of B to what independent events would give, averaged over all parameters.
    design_effect: float


def sum_by_cluster(scores: np.ndarray, cluster: np.ndarray, clusters: int) -> np.ndarray:
    """Sum the rows of `scores` (events × parameters) by `cluster`, a code below `clusters`."""
    events = np.arange(len(cluster))
    members = sparse.csr_array((np.ones(len(events)), (cluster, events)), (clusters, len(events)))
    return members @ scores


def covariances(
    information: np.ndarray, cluster_scores: np.ndarray, ridge: float | np.ndarray = 0.0
) -> Covariances:
    """`information` and `cluster_scores` (clusters × parameters) are unpenalised, at the maximum.

    The plain sandwich estimator gives narrow intervals for two reasons. First, with few clusters B
    is noisy and of low rank. So it is blended with I times the design effect, which is estimated
    from all parameters together. Second, it leaves out the penalty's bias. The term A R A adds that
    bias, by treating the penalty as a normal prior.
    """
    model = Factor(information, ridge).inverse()
    shifts = cluster_scores @ model
    clustered = shifts.T @ shifts
    pulled = model * np.sqrt(ridge)
    bias = pulled @ pulled.T
    sampling = model - bias

    clusters = int(cluster_scores.any(axis=1).sum())
    # The fit adapts to each cluster, which shrinks that cluster's score by its leverage, on average
    # 1/clusters. Correcting for this is the same as leaving each cluster out in turn.
    left_out = np.zeros_like(clustered)
    if clusters > 1:
        total = shifts.sum(axis=0)
        left_out = (clustered - np.outer(total, total / clusters)) * (
            clusters / (clusters - 1)
        ) ** 2
    expected, observed = np.vdot(sampling, information), np.vdot(left_out, information)
    design_effect = max(1.0, observed / expected) if expected > 1e-9 else 1.0

    weight = max(clusters - 1, 0) / (clusters - 1 + _POOLED_CLUSTERS)
    interval = weight * left_out
    interval += (1 - weight) * design_effect * sampling + bias
    return Covariances(model, clustered, interval, float(design_effect))
