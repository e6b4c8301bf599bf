"""Why accounts are answered: the effects as odds ratios, in a table and in a sentence each."""

import numpy as np
import pandas as pd

from hazardrank.base.words import MISSING, number
from hazardrank.report.results import Results
from hazardrank.report.tables import Table
from hazardrank.report.text import one_line

TITLE = "Why accounts are answered"
# What holds for every effect. The page says it once, beside the sentences.
CAVEAT = (
    "The odds are those that a response names one account rather than another that is alike in "
    "the other terms. They show what goes together, not what causes what."
)


def odds_ratios(results: Results) -> pd.DataFrame:
    """The effects, with ratio, low and high. The 95% interval takes the larger of the errors."""
    rows = results["effects"]
    reach = 1.96 * rows[["std_error", "std_error_clustered"]].max(axis=1)
    logs = {"ratio": 0, "low": -reach, "high": reach}
    # A term in tiny units can have a ratio that no float holds.
    ratios = {name: np.exp((rows["estimate"] + by).clip(-700, 700)) for name, by in logs.items()}
    return rows.assign(term=rows["term"].map(one_line), **ratios)


def sentences(results: Results) -> list[str]:
    """One for each effect, in the order of the terms."""
    said = []
    for row in odds_ratios(results).itertuples():
        subject = one_line(row.meaning[:1].upper() + row.meaning[1:])
        interval = f"95% interval {_span(row.low, row.high)}"
        if np.isnan(row.estimate):
            said.append(f"{subject} has no finite effect, because no choice goes against it.")
        elif row.low <= 1 <= row.high:
            said.append(
                f"{subject} makes no clear difference to the odds of answering it "
                f"(odds ratio {ratio(row.ratio)}, {interval})."
            )
        else:
            said.append(
                f"{subject} goes with {ratio(row.ratio)} times the odds of answering it "
                f"({interval})."
            )
    return said


def table(results: Results) -> Table:
    rows = odds_ratios(results)
    cells = [
        [
            row.term, ratio(row.ratio), _span(row.low, row.high),
            *map(_coefficient, (row.estimate, row.std_error, row.std_error_clustered)),
        ]
        for row in rows.itertuples()
    ]  # fmt: skip
    step = results.step.name
    columns = ("Term", "Odds ratio", "95% interval", "Estimate", "Std. error", f"By {step}")
    notes = [
        f"An estimate is the log of its odds ratio. “By {step}” is the standard error clustered by "
        f"{step}, and the interval takes the larger of the two.",
        *rows.dropna(subset="estimate")["note"].dropna().unique(),
    ]
    return Table("effects", TITLE, columns, "lrirmm", cells, " ".join(notes))


def ratio(value: float) -> str:
    """To three figures, and near 1 to two figures of the difference from it."""
    if np.isnan(value):
        return MISSING
    if not 1e-4 < value < 1e6:
        return f"{value:.1e}".replace("-", "−")
    apart = max(abs(value - 1), 1e-9)
    return number(
        value,
        int(
            max(
                0,
                2 - np.floor(np.log10(value)),
                1 - np.floor(np.log10(apart)) if apart < 0.02 else 0,
            )
        ),
    )


def _span(low: float, high: float) -> str:
    return MISSING if np.isnan(low) else f"{ratio(low)} to {ratio(high)}"


def _coefficient(value: float) -> str:
    return f"{value:.1e}".replace("-", "−") if 0 < abs(value) < 0.0005 else number(value, 3)
