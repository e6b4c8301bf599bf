"""One account that dominates the responses, which often shows how the data were collected."""

import json
from collections.abc import Iterator

import pandas as pd

from hazardrank.findings import Finding

# With fewer accounts or responses than this, one account can have a large share by chance.
_FEWEST_ACCOUNTS = 8
_FEWEST_RESPONSES = 30
# A responder stands out if it makes at least this share of all responses, and at least this many
# times the mean of the next ten responders.
_LARGE_SHARE, _TIMES_THE_NEXT = 0.05, 4


def dominant_accounts(parties: pd.DataFrame, ignoring: bool) -> Iterator[Finding]:
    """`parties` has the rows of findings/parties.sql. `ignoring` is whether `ignore` is in use."""
    parties, responses = parties.set_index("account"), int(parties["made"].sum())
    if len(parties) < _FEWEST_ACCOUNTS or responses < _FEWEST_RESPONSES:
        return
    # No response names its own author, so none is counted twice here.
    involved = parties["made"] + parties["received"]
    centre = involved.idxmax()
    # An account that makes most responses but is rarely answered, such as a bot, is not a centre.
    is_centre = responses / 2 < involved[centre] < 10 * parties["received"][centre]
    if is_centre:
        yield Finding(
            "one_account",
            f"The account {centre} writes or is named in {involved[centre] / responses:.0%} of the "
            f"{responses:,} responses. If the data were collected around it, as its own posts and "
            "the posts that name it, then its rank says nothing, and the others are ranked mostly "
            "by what it did. In that case collect the other accounts' posts too. To see the "
            f"conversation without it, {_how_to_ignore(centre, ignoring)}.",
        )
    busiest, made = parties.index[0], parties["made"]
    least = max(_FEWEST_RESPONSES, _LARGE_SHARE * responses, _TIMES_THE_NEXT * made[1:11].mean())
    if made.iloc[0] >= least and not (is_centre and busiest == centre):
        retweets = parties["retweets"].iloc[0] / made.iloc[0]
        of_them = f", and {retweets:.0%} of them are retweets" if retweets else ""
        yield Finding(
            "one_responder",
            f"The account {busiest} made {made.iloc[0]:,} of the {responses:,} responses "
            f"({made.iloc[0] / responses:.0%}){of_them}. The next busiest made {made.iloc[1]:,}. "
            "Pull gives little weight to repeated responses, but plain counts and the network "
            f"show them all. If it is a bot or a relay, {_how_to_ignore(busiest, ignoring)}.",
        )


def _how_to_ignore(account: str, ignoring: bool) -> str:
    name = json.dumps(account, ensure_ascii=False)
    setting = f"add {name} to ignore" if ignoring else f"set ignore = [{name}]"
    return f"{setting} under [community]"
