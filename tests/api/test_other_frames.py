"""Frames of other libraries give the results that pandas frames give."""

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pandas.testing import assert_frame_equal

from hazardrank import InputError, StudyWarning, fit, fit_targets
from tests.hazard.reference import frames
from tests.targets.reference import community

KINDS = {
    "polars": pl.from_pandas,
    "lazy polars": lambda frame: pl.from_pandas(frame).lazy(),
    "polars categories": lambda frame: pl.from_pandas(frame).cast({pl.String: pl.Categorical}),
    "pyarrow": lambda frame: pa.Table.from_pandas(frame, preserve_index=False),
    "stream": lambda frame: pa.Table.from_pandas(frame, preserve_index=False).to_reader(),
    "duckdb": lambda frame: duckdb.connect().from_df(frame),
}
EVENTS, ACCOUNTS, FOLLOWS = community()


@pytest.mark.parametrize("kind", KINDS)
def test_fit(kind):
    actions, follows = frames(["aB", "bA", "abA", "cAB", "aC"], "ab ba ac ca bc")
    start = pd.Timestamp("2024-01-01", tz="Asia/Tokyo")
    actions["time"] = start + pd.to_timedelta(actions["time"], "D")
    at_risk = pd.DataFrame({"account": ["c"], "since": [start], "until": [None]})
    expected = fit(actions, follows, 1, at_risk=at_risk)
    other = KINDS[kind]
    found = fit(other(actions), other(follows), 1, at_risk=other(at_risk))
    assert_frame_equal(found.parameters, expected.parameters)


@pytest.mark.parametrize("kind", KINDS)
def test_fit_targets(kind):
    events = pd.concat([EVENTS, EVENTS[:1].assign(receiver=EVENTS["sender"][:1])])
    near = pd.DataFrame({name: ACCOUNTS["age"] % (k + 2) for k, name in enumerate(ACCOUNTS.index)})
    terms, other = ["inertia", "follows", "same(party)"], KINDS[kind]
    with pytest.warns(StudyWarning, match="Left out") as said:
        expected = fit_targets(events, [*terms, ("near", near)], ACCOUNTS, FOLLOWS)
        found = fit_targets(
            other(events),
            [*terms, ("near", other(near.reset_index(names="sender")))],
            other(ACCOUNTS.reset_index(names="account")),
            other(FOLLOWS),
        )
    assert str(said[0].message) == str(said[1].message)
    assert_frame_equal(found.coefficients, expected.coefficients)


def test_a_matrix_names_numbered_accounts_in_text():
    events = pl.DataFrame({"sender": [7] * 4, "receiver": [8, 8, 8, 9], "time": range(4)})
    matrix = pl.DataFrame({"sender": [7, 8, 9], "7": [0] * 3, "8": [1] * 3, "9": [0] * 3})
    estimate = fit_targets(events, [("eight", matrix)]).coefficients.loc["eight", "estimate"]
    assert estimate == pytest.approx(1.0986, abs=1e-4)  # The log of three to one.


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"accounts": pl.from_pandas(ACCOUNTS)}, "accounts has no column called account"),
        ({"events": pl.Series([1])}, "events is a Series. Pass a pandas DataFrame, or"),
        ({"events": pl.LazyFrame().select("x")}, "events is a LazyFrame that could not be conv"),
    ],
)
def test_what_cannot_be_used_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        fit_targets(**{"events": EVENTS, "terms": ["inertia"]} | changes)
