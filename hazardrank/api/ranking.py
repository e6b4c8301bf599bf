"""`hazardrank.rank`: who is answered by many, from a frame of events."""

import pandas as pd

from hazardrank.api.targets import check_seed, warn_of_events_to_self
from hazardrank.base.errors import InputError
from hazardrank.base.times import STEPS
from hazardrank.models.community import Targets
from hazardrank.models.frames import Frame, as_pandas
from hazardrank.models.pull.intervals import Weights
from hazardrank.models.pull.table import pull_columns
from hazardrank.models.pull.tally import Tally
from hazardrank.models.steps import choose_step, find_gaps, observed_seconds, span_of
from hazardrank.models.targets import frames


def rank(events: Frame, step: str = "auto", seed: int = 0) -> pd.DataFrame:
    """Rank accounts by pull: a count of who answers them, in which repeats count for less.

    An account's weight is the sum, over those that answer it, of log2(1 + their responses to it).
    `pull_share` is its share of all weights.

    Args:
        events: one row per event and receiver: sender, receiver, time (datetimes or seconds).
        step: "week", "day" or "hour": the blocks of time that the intervals resample. "auto" is
            the longest of these that gives eight steps with events.
        seed: the random seed of the bootstrap that gives the intervals.

    Returns:
        The pull columns of influence.csv, indexed by account and sorted by rank. The step that was
        used is in `attrs["step"]`.

    Raises:
        ValueError: if the frame cannot be used. The message names the row and the fix.
    """
    if step not in ("auto", *STEPS):
        raise InputError(f'step is {step!r}. Pass "auto", "week", "day" or "hour".')
    check_seed(seed)
    events = as_pandas(events, "events")
    observed = frames.encode(events, None, None)
    responses, accounts = Targets(*observed.choices), observed.attributes.index.rename("account")
    warn_of_events_to_self(len(events) - len(responses.time))
    chosen = choose_step(responses.time, step)
    period = span_of(responses.time, chosen)
    seconds = observed_seconds(period, find_gaps(responses.time, period, chosen))
    columns = pull_columns(Tally(responses, len(accounts), chosen), seconds, Weights(seed))
    table = pd.DataFrame(columns, accounts).sort_values("pull_rank", kind="stable")
    table = table.astype(dict.fromkeys(table.filter(like="rank"), "int64"))
    table.attrs["step"] = chosen.name
    return table
