"""How close the estimates came to the truth that a made-up community was drawn from."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hazardrank.demo.community import TRUTH
from hazardrank.warehouse.database import Warehouse

_LABELS = {
    "alpha": "α",
    "beta": "β",
    "xi": "Ξ",
    # Follower counts are given, not estimated, and they make up much of Ξ.
    "xi_beyond_followers": "Ξ minus log followers",
}


@dataclass(frozen=True)
class Recovery:
    # One row per account and quantity: account, quantity, true, estimated.
    values: pd.DataFrame
    # One row per quantity: quantity, label, correlation, rank_correlation, slope, rmse.
    # A slope below 1 means that the estimates are shrunk towards their mean.
    scores: pd.DataFrame

    def lines(self) -> list[str]:
        """The scores as a table for the terminal."""
        return [
            f"{'Estimates against the truth':<30}correlation  slope  typical error",
            *(
                f"  {row.label:<28}{row.correlation:>11.2f}{row.slope:>7.2f}{row.rmse:>15.3f}"
                for row in self.scores.itertuples()
            ),
        ]


def recovery(db: Warehouse, folder: Path) -> Recovery | None:
    """Compare the warehouse with the truth in `folder`. None if there is nothing to compare."""
    if not (folder / TRUTH).is_file():
        return None
    return compare(
        pd.read_csv(folder / TRUTH, index_col="account"),
        db.frame("demo/estimates").set_index("account"),
    )


def compare(truth: pd.DataFrame, estimates: pd.DataFrame) -> Recovery | None:
    """Both are indexed by account, and have alpha, beta, xi and followers."""
    truth, estimates = truth.align(estimates.dropna(), join="inner")
    if len(truth) < 3:
        return None
    # (α − c, β + c) is the same model for every c, so shift the truth to the same mean α.
    shift = truth["alpha"].mean() - estimates["alpha"].mean()
    truth = truth.assign(alpha=truth["alpha"] - shift, beta=truth["beta"] + shift)
    true, estimated = _quantities(truth), _quantities(estimates)
    values = pd.DataFrame({"true": true.stack(), "estimated": estimated.stack()})
    scores = [
        {"quantity": quantity, "label": label} | _agreement(true[quantity], estimated[quantity])
        for quantity, label in _LABELS.items()
    ]
    return Recovery(values.rename_axis(["account", "quantity"]).reset_index(), pd.DataFrame(scores))


def _quantities(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(xi_beyond_followers=table["xi"] - np.log(table["followers"]))[list(_LABELS)]


def _agreement(true: pd.Series, estimated: pd.Series) -> dict[str, float]:
    with np.errstate(invalid="ignore", divide="ignore"):
        return {
            "correlation": true.corr(estimated),
            "rank_correlation": true.rank().corr(estimated.rank()),
            "slope": true.cov(estimated) / true.var(),
            "rmse": np.sqrt(((estimated - true) ** 2).mean()),
        }
