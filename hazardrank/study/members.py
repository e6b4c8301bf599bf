"""Choose a study's accounts. `activity` has one row per account, with its posts and responders."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.base.words import counted
from hazardrank.study.settings.community import CommunitySettings

# At least this many accounts may be added to the authors, however few authors there are.
_ROOM_FOR_OTHERS = 100
NO_POST = "no post was collected"


class Members(NamedTuple):
    accounts: pd.DataFrame  # the rows of core_accounts
    rule: str | None  # how they were chosen, or None if they are the roster's accounts that posted


def of_roster(activity: pd.DataFrame, settings: CommunitySettings, ignored: list[str]) -> Members:
    """The roster's accounts that posted. `silent_accounts` adds those that are only answered."""
    silent = (
        (activity["posts"] == 0) & (activity["responders"] > 0) & bool(settings.silent_accounts)
    )
    in_model = (activity["posts"] > 0) | silent
    days = [activity[end].dt.strftime("%Y-%m-%d") for end in ("first_post", "last_post")]
    reason = (
        "no post in the study period; its posts run from " + days[0] + " to " + days[1]
    ).fillna(NO_POST)
    reason = reason.mask(activity["account"].isin(ignored), "it is under ignore in [community]")
    rule = f"The accounts include {silent.sum():,} that are answered but have no post."
    accounts = activity.drop(columns="responders").assign(
        in_model=in_model, reason=reason.mask(in_model)
    )
    return Members(accounts, rule if silent.any() else None)


def silent_advice(settings: CommunitySettings) -> str:
    """Advice about roster accounts that are left out because they have no post."""
    if settings.silent_accounts:
        return "Nobody in the study answers them."
    return "Set silent_accounts = true under [community] to rank those that are answered."


def of_data(activity: pd.DataFrame, settings: CommunitySettings, has_text: bool) -> Members:
    """The authors, and the other accounts that enough authors answer."""
    authors = activity["posts"] >= settings.min_posts
    least = settings.min_responders
    if least == "auto":
        # In a log of messages, every target is a member. Posts can name thousands of outsiders.
        room = max(int(authors.sum()), _ROOM_FOR_OTHERS) if has_text else len(activity)
        least = _fewest_responders(activity.loc[~authors, "responders"], room)
    others = ~authors & (activity["responders"] >= least) & (settings.silent_accounts is not False)
    wrote = (
        f"at least {counted(settings.min_posts, 'post')}" if settings.min_posts > 1 else "a post"
    )
    rule = (
        "With no roster, the community was taken from the data: the "
        f"{counted(int(authors.sum()), 'account')} with {wrote} in the study"
    )
    if others.any():
        by = f"at least {least:,} of them answer" if least > 1 else "they answer"
        rule += f", and {others.sum():,} more that {by}"
    accounts = activity[authors | others].drop(columns="responders").assign(in_model=True)
    return Members(accounts, f"{rule}. To change this rule, see [community] in the manual.")


def _fewest_responders(responders: pd.Series, room: int) -> int:
    """The lowest number of responders that at most `room` accounts reach."""
    falling = np.sort(responders.to_numpy())[::-1]
    return int(falling[room]) + 1 if len(falling) > room else 1
