"""One replicate of each experiment: draw a community, fit it, and compare with the truth."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.models.hazard.estimator import Estimate, estimate
from hazardrank.models.hazard.identification import edge_sums
from hazardrank.models.hazard.influence import Influence, pagerank
from hazardrank.numerics.ranking import ranks
from hazardrank.simulation import generator
from hazardrank.simulation.generator import Process


@dataclass(frozen=True)
class Design:
    """α and β are uniform on ±0.3, with α₁ = 0. The defaults are the paper's."""

    accounts: int
    topics: int
    process: Process = field(default_factory=Process)
    ridge: float = 0.0
    topics_per_week: int = 1
    copied: float = 0.0


class Replicate(NamedTuple):
    design: Design
    seed: int
    number: int


def _like_a_study(weeks: int, copied: float) -> Design:
    """Ten topics per week, each with a few responses among many more posts."""
    process = Process(baseline=0.005, post_probability=0.1, max_events=20)
    return Design(30, 10 * weeks, process, ridge=1.0, topics_per_week=10, copied=copied)


COVERAGE_DESIGNS = {
    "the paper's, 10 accounts, 100 topics": Design(10, 100),
    "100 weeks": _like_a_study(100, 0),
    "100 weeks, half the topics twice": _like_a_study(100, 0.5),
    "30 weeks, half the topics twice": _like_a_study(30, 0.5),
    "10 weeks, half the topics twice": _like_a_study(10, 0.5),
    "3 weeks, half the topics twice": _like_a_study(3, 0.5),
}


def errors(replicate: Replicate) -> dict[str, float]:
    """The paper's four errors, over the parameters and the Ξ that the data identify."""
    fitted, theta, capped = _fit(replicate)
    n, reference = replicate.design.accounts, fitted.reference or 0
    found = fitted.parameters()[["alpha", "beta"]].to_numpy().T.ravel()
    true = theta - np.repeat([1, -1], n) * theta[reference]
    omega = _errors(np.delete(found, reference), np.delete(true, reference))
    table = _influence(fitted, theta)
    xi = _errors(table["xi"].to_numpy(), table["true_xi"].to_numpy())
    return {
        "accounts": n,
        "topics": replicate.design.topics,
        "replicate": replicate.number,
        "events": len(fitted.events),
        "capped": capped,
        "converged": fitted.converged,
        "unidentified": np.isnan(found).mean(),
        "xi_undefined": table["xi"].isna().mean(),
        "omega_rmse": omega[0],
        "omega_relative": omega[1],
        "xi_rmse": xi[0],
        "xi_relative": xi[1],
    }


def coverage(replicate: Replicate) -> dict[str, float]:
    """The shares of accounts whose true Ξ, and whose true rank, lie in their 95% intervals."""
    fitted, theta, _ = _fit(replicate)
    table = _influence(fitted, theta).dropna()
    true_rank = ranks(table["true_xi"].to_numpy())
    return {
        "events": len(fitted.events),
        "xi": table["true_xi"].between(table["xi_low"], table["xi_high"]).mean(),
        "rank": ((table["rank_low"] <= true_rank) & (true_rank <= table["rank_high"])).mean(),
    }


def unpopular_account(seed: int) -> pd.DataFrame:
    """The paper's ten accounts, of which the second has α = −2. Each has four followers."""
    random = np.random.default_rng(seed)
    theta = np.concatenate([[0, -2], np.full(8, 0.2), np.zeros(10)])
    network = generator.choose_others(np.full(10, 4), random)
    data = generator.simulate(network, theta, 500, Process(), random).data
    table = _influence(estimate(data, 0.0), theta)[["true_xi", "xi", "xi_low", "xi_high", "rank"]]
    scores = pagerank(data.network)
    table = table.assign(pagerank=scores, pagerank_rank=ranks(scores).astype(int))
    return table.set_axis(data.accounts.rename("account")).reset_index()


def _fit(replicate: Replicate) -> tuple[Estimate, np.ndarray, float]:
    """A replicate keeps its network and parameters whatever the number of topics."""
    design = replicate.design
    random = np.random.default_rng([replicate.seed, replicate.number, design.accounts])
    network = generator.follower_network(design.accounts, random)
    theta = random.uniform(-0.3, 0.3, 2 * design.accounts)
    theta[0] = 0
    data, capped = generator.simulate(network, theta, design.topics, design.process, random)
    data = generator.in_weeks(data, design.topics_per_week, design.copied, random)
    return estimate(data, design.ridge), theta, capped


def _influence(fitted: Estimate, theta: np.ndarray) -> pd.DataFrame:
    network, mean_activity = fitted.data.network, fitted.data.mean_activity()
    true_xi = Influence(network, edge_sums(theta, network)).xi(mean_activity)
    return fitted.influence().table(mean_activity).assign(true_xi=true_xi)


def _errors(found: np.ndarray, true: np.ndarray) -> tuple[float, float]:
    """The root mean square error and the relative error, where `found` has a value."""
    known = ~np.isnan(found)
    if not known.any():
        return np.nan, np.nan
    distance = np.linalg.norm((found - true)[known])
    return distance / np.sqrt(known.sum()), float(distance / np.linalg.norm(true[known]))
