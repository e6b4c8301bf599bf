"""Where each account is drawn: one disc per cluster, with the cluster's leaders at its centre."""

from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from hazardrank.models.pull.tally import damped
from hazardrank.report.results import Results, places_of
from hazardrank.study.sections import WHOLE_PERIOD

# The most accounts that are drawn with clusters, and without.
_MOST_DRAWN, _ONE_DISC = 160, 80
# How many ties are drawn for each account as the responder, and as the target.
_TIES = (("responder", 2), ("target", 1))
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
# In a disc, the account of rank r lies (r − 1) ** _SPREAD from the centre. Below 0.5, this
# leaves more room for the leaders than for the rim.
_SPREAD = 0.42
# The room between two discs, in the same unit.
_GAP = 0.9


class Positions(NamedTuple):
    # x and y of the accounts that are drawn, from −1 to 1.
    drawn: pd.DataFrame
    # x, y and radius of each cluster's disc. 0 is that of the accounts in no cluster.
    discs: pd.DataFrame


def positions(results: Results) -> Positions:
    """The same in every window. A force layout decides which way each account faces."""
    accounts = _chosen(results)
    clusters, ties = results.clusters[accounts].to_numpy(), _ties(results, accounts)
    inside = np.where(clusters[:, None] == clusters, 3, 1)
    # A weak tie between all pairs keeps unconnected accounts from drifting away.
    graph = nx.from_numpy_array(ties * inside / max(ties.max(initial=0), 1) + 0.002)
    forced = np.array(list(nx.spring_layout(graph, iterations=80, seed=0).values())).reshape(-1, 2)

    labels = np.unique(clusters)
    members = [np.flatnonzero(clusters == label) for label in labels]
    middles = np.array([forced[rows].mean(axis=0) for rows in members]).reshape(-1, 2)
    radii = np.array([len(rows) ** _SPREAD + 0.3 for rows in members])
    centres, places = _packed(middles, radii), np.zeros((len(accounts), 2))
    for rows, middle, centre in zip(members, middles, centres, strict=True):
        places[rows] = centre + _in_disc(forced[rows] - middle)
    low, high = (
        f(centres + sign * radii[:, None], axis=0) for f, sign in ((np.min, -1), (np.max, 1))
    )
    middle, scale = (low + high) / 2, (high - low).max() / 2
    discs = np.column_stack([centres - middle, radii]) / scale
    return Positions(
        pd.DataFrame((places - middle) / scale, accounts, ["x", "y"]),
        pd.DataFrame(discs, labels, ["x", "y", "radius"]),
    )


def of_everyone(results: Results, drawn: pd.DataFrame) -> pd.DataFrame:
    """Add the accounts that are not drawn: beside their closest drawn partner, or on a ring."""
    rest = results.groups.index[places_of(results.groups.index, drawn.index) < 0]
    both = pd.DataFrame(
        {
            "account": results.among(rest).ravel(),
            "partner": results.among(drawn.index)[::-1].ravel(),
            "responses": np.tile(results.ends()["responses"], 2),
        }
    ).query("account >= 0 and partner >= 0")
    closest = both.sort_values("responses", ascending=False, kind="stable").drop_duplicates(
        "account"
    )
    partners = np.full(len(rest), -1)
    partners[closest["account"]] = closest["partner"]
    turn = pd.Series(partners).groupby(partners).cumcount().to_numpy() + 1
    ways = np.column_stack([np.cos(turn * _GOLDEN_ANGLE), np.sin(turn * _GOLDEN_ANGLE)])
    reach = np.where(partners < 0, 1.5, 0.02) + 0.003 * np.sqrt(turn)
    places = np.vstack([drawn, [0, 0]])[partners] + ways * reach[:, None]
    return pd.concat([drawn, pd.DataFrame(places, rest, ["x", "y"])])


def strong_ties(results: Results, accounts: pd.Index, window: str = WHOLE_PERIOD) -> pd.DataFrame:
    """The strongest ties of each of these accounts, the strongest first."""
    edges = results.within("responses", window)[(results.among(accounts, window) >= 0).all(axis=0)]
    # Where many ties are stronger, a single response is too thin to draw.
    if (is_thick := edges["responses"] > 1).sum() > 2 * len(accounts):
        edges = edges[is_thick]
    return edges[np.any([edges.groupby(end).cumcount() < most for end, most in _TIES], axis=0)]


def _chosen(results: Results) -> pd.Index:
    """The accounts to draw, in order: each window's leaders, then others that are not one-off."""
    order, edges = results.in_order()["account"], results.within("responses")
    leaders = pd.concat([results.ranked(w.name)["account"].head(10) for w in results.windows])
    ends, fewest = results.among(order), 2 if len(order) > _MOST_DRAWN else 1
    is_tied = np.bincount(ends[ends >= 0], minlength=len(order)) >= fewest
    room = _MOST_DRAWN if results.clusters.any() else _ONE_DISC
    # A third of the room is kept for those who answer many of the first accounts, and so join them.
    first = order[is_tied].head(2 * room // 3)
    joining = edges["responder"][results.among(first)[1] >= 0].value_counts()
    ranked = [first, joining.index[joining > 1][:room].to_series(), order[is_tied].head(room)]
    candidates = pd.Index(pd.concat(ranked).drop_duplicates().head(room))
    ties = strong_ties(results, candidates)
    is_drawn = order.isin(pd.concat([ties["responder"], ties["target"]]))
    chosen = pd.concat([leaders, order[is_drawn]]).drop_duplicates().head(_MOST_DRAWN)
    return pd.Index(order[order.isin(chosen)] if len(chosen) else order.head(1))


def _ties(results: Results, accounts: pd.Index) -> np.ndarray:
    edges, ends = results.within("responses"), results.among(accounts)
    ties, is_drawn = np.zeros((len(accounts), len(accounts))), (ends >= 0).all(axis=0)
    ties[tuple(ends[:, is_drawn])] = edges["responses"].to_numpy()[is_drawn]
    return damped(ties + ties.T)


def _in_disc(directions: np.ndarray) -> np.ndarray:
    """Give each account a point of a spiral, near its rank and in its direction."""
    rank = np.arange(len(directions))
    radius = rank**_SPREAD
    spiral = np.column_stack([np.cos(rank * _GOLDEN_ANGLE), np.sin(rank * _GOLDEN_ANGLE)])
    ways = directions / (np.linalg.norm(directions, axis=1, keepdims=True) + 1e-12)
    out_of_place = np.log((rank[:, None] + 1) / (rank + 1)) ** 2
    cost = 4 * out_of_place - ways @ spiral.T * (rank > 0)
    return (spiral * radius[:, None])[linear_sum_assignment(cost)[1]]


def _packed(middles: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Move discs together from these directions until they are a gap apart."""
    turns = np.arange(len(radii)) * _GOLDEN_ANGLE
    centres = (
        middles - middles.mean(axis=0) + 1e-3 * np.column_stack([np.cos(turns), np.sin(turns)])
    )
    centres *= 2 * radii.sum() / np.abs(centres).max()
    for pull in [0.97] * 200 + [1.0] * 50:
        apart = centres[:, None] - centres
        distance = np.linalg.norm(apart, axis=2) + 1e-9
        overlap = np.maximum(radii[:, None] + radii + _GAP - distance, 0)
        centres = pull * centres + (apart * (overlap / distance / 2)[..., None]).sum(axis=1)
    # The page is wider than it is high, so the longest direction is laid across it.
    centres -= centres.mean(axis=0)
    return centres @ np.linalg.eigh(centres.T @ centres)[1][:, ::-1] if len(radii) < 4 else centres
