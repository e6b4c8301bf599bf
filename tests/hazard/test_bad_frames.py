import re

import numpy as np
import pandas as pd
import pytest

import hazardrank
from hazardrank.base.errors import InputError
from tests.hazard.reference import frames

ACTIONS, FOLLOWS = frames(["aB", "bA", "abA"], "ab ba")


def period(account="a", since=0, until=5):
    return pd.DataFrame({"account": [account], "since": [since], "until": [until]})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"actions": ACTIONS.to_dict()}, "actions is a dict. Pass a pandas DataFrame"),
        ({"actions": ACTIONS.drop(columns="time")}, "actions has no column called time"),
        ({"actions": pd.concat([ACTIONS, ACTIONS.topic], axis=1)}, "more than one column"),
        ({"actions": ACTIONS[:0]}, "actions has no rows"),
        ({"actions": ACTIONS.assign(topic=[[1, 2]] * 7)}, "topic is [1, 2]. Give each value a row"),
        ({"actions": ACTIONS.replace({"time": {2: np.nan}})}, "actions, row 6: time is missing"),
        ({"actions": ACTIONS.astype({"time": str})}, "string values under time"),
        ({"actions": ACTIONS.astype({"is_response": str})}, "row 0: is_response is 'False'"),
        ({"actions": ACTIONS.assign(is_response=2)}, "row 0: is_response is 2"),
        ({"actions": ACTIONS.assign(is_response=False)}, "No action is a response"),
        ({"actions": ACTIONS.assign(cluster=None)}, "row 0: cluster is missing"),
        ({"follows": FOLLOWS.set_axis(["source", "target"], axis=1)}, "and has source, target"),
        ({"follows": FOLLOWS.map(str.upper)}, "follows names none of the accounts"),
        ({"follows": FOLLOWS[:0]}, "Pass at least one edge"),
        ({"follows": FOLLOWS.astype(object).replace("b", 1)}, "numbers and some are text"),
        ({"ridge": -1}, "ridge is -1"),
        ({"ridge": np.nan}, "ridge is nan"),
        ({"ridge": "auto"}, "ridge is 'auto'"),
        ({"reference": "z"}, "reference is 'z'"),
        ({"at_risk": period(account="z")}, "at_risk, row 0: account is 'z'"),
        ({"at_risk": period(since=6)}, "since is 6. It is after until"),
        ({"at_risk": period(until=pd.Timestamp(0))}, "must both be numbers"),
        ({"at_risk": pd.concat([period("a", 8, 9), period("b", 8, 9)])}, "while its account is"),
    ],
)
def test_an_unusable_argument_is_named(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        hazardrank.fit(**{"actions": ACTIONS, "follows": FOLLOWS, "ridge": 1} | change)


@pytest.mark.parametrize(
    ("mean_activity", "message"),
    [
        ([1, 2], "is a list"),
        ({"a": 1, "z": 1}, "does not have: z"),
        ({"a": -1, "b": 1}, "not a number from 0 up for: a"),
        ({"a": 1, "b": "many"}, "not a number from 0 up for: b"),
        (pd.Series([1, 1], ["a", "a"]), "twice: a"),
    ],
)
def test_unusable_mean_activity_is_named(mean_activity, message):
    with pytest.raises(InputError, match=message):
        hazardrank.fit(ACTIONS, FOLLOWS, ridge=1).influence(mean_activity)
