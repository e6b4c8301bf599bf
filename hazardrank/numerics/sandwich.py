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

    # A: right when events are independent.
    model: np.ndarray
    # A B A: the usual sandwich, with no small-sample factor.
    clustered: np.ndarray
    # The one to build intervals on: it allows for few clusters and for the pull of the penalty.
    interval: np.ndarray
    # B over what independent events would give, averaged over all parameters.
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

    The sandwich alone makes intervals too short in two ways. With few clusters B is noisy and of
    low rank, so it is blended with I times the design effect, which all parameters estimate
    together. And it leaves out the penalty's bias, which A R A supplies if the penalty is read as
    a normal prior.
    """
    model = Factor(information, ridge).inverse()
    shifts = cluster_scores @ model
    clustered = shifts.T @ shifts
    pulled = model * np.sqrt(ridge)
    bias = pulled @ pulled.T
    sampling = model - bias

    clusters = int(cluster_scores.any(axis=1).sum())
    # A fit leans towards each of its clusters, which shrinks that cluster's score by its leverage,
    # on average 1/clusters. Undoing that amounts to leaving each cluster out in turn.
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
