"""Small cases on each side of a finding's thresholds."""

from datetime import datetime

import pandas as pd
import pytest

from hazardrank.findings.coverage import no_retweets
from hazardrank.findings.follows import runs_backwards
from hazardrank.readers.settings import Inputs
from tests.helpers import given

MONDAY = datetime(2024, 1, 8)


@pytest.mark.parametrize(
    "to_followers, to_followed, is_found",
    [
        pytest.param([1] * 8, [], True, id="p is 1/256"),
        pytest.param([1] * 7, [], False, id="p is 1/128"),
        pytest.param([1] * 6, [1] * 3, False, id="p is about a quarter"),
        pytest.param([500], [1], False, id="one long exchange"),
        pytest.param([1] * 21, [16], True, id="over a quarter more responses"),
        pytest.param([1] * 20, [16], False, id="only a quarter more responses"),
    ],
)
def test_a_network_is_called_reversed_only_on_strong_evidence(to_followers, to_followed, is_found):
    """Each number is the responses of one pair in which only one account follows the other."""
    rows = [(count, False, True) for count in to_followers]
    rows += [(count, True, False) for count in to_followed]
    pairs = pd.DataFrame(rows, columns=["responses", "follows", "followed_back"])
    codes = [finding.code for finding in runs_backwards(pairs, Inputs())]
    assert codes == (["follows_reversed"] if is_found else [])


@pytest.mark.parametrize(
    "with_handles, long, typed, target, is_found",
    [
        pytest.param(4, 29, "bo", "bo", True, id="just like a feed"),
        pytest.param(3, 29, "bo", "bo", False, id="too few handles"),
        pytest.param(4, 30, "bo", "bo", False, id="too many long texts"),
        pytest.param(4, 29, "cy", "cy", False, id="the handle is not an author's"),
        pytest.param(4, 29, "param", "bo", False, id="the target's handle is not typed"),
    ],
)
def test_retweets_are_missed_only_in_posts_that_look_like_a_feed(
    warehouse, with_handles, long, typed, target, is_found
):
    """Ann and bo write 300 posts. Ann's posts have a handle in the text, and name `target`."""
    written = [("ann", f"Hello @{typed}")] * with_handles + [("bo", "x" * 601)] * long
    written += [("bo", "Hello")] * (300 - len(written))
    posts = [
        (str(number), account, text, MONDAY, MONDAY.date(), "post", False)
        for number, (account, text) in enumerate(written)
    ]
    given(warehouse, "core_posts", "post_id account text time week kind is_response", *posts)
    references = [(str(number), "reply", target, target, True) for number in range(with_handles)]
    given(warehouse, "core_references", "post_id kind handle target counts", *references)

    [counts] = warehouse.rows("findings/retweets")
    codes = [finding.code for finding in no_retweets(*counts)]
    assert codes == (["no_retweets"] if is_found else [])
