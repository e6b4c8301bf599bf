"""A made-up parliament: timelines in hundreds of files, with text, follows and responses."""

from pathlib import Path

import numpy as np
import pandas as pd

ACCOUNTS, FILES, FOLLOWS_EACH = 357, 420, 105
POSTS, POSTS_IN_PERIOD, RESPONSES = 720_000, 470_000, 35_400
# A Monday. The period has WEEKS weeks, and the timelines run on for a year after it.
START, WEEKS = pd.Timestamp("2011-01-03"), 208
# An id of X holds the milliseconds since this moment, and readers check times against it.
_ID_EPOCH = pd.Timestamp("2010-11-04 01:42:54.657")
_WEEK = 7 * 86_400
_SUBJECTS, _WORDS, _WORDS_A_POST = 12, 20_000, 11

_STUDY = """\
[study]
start = {start:%Y-%m-%d}
end = {end:%Y-%m-%d}

[inputs]
accounts = "accounts.csv"
posts = ["posts/*.csv"]
follows = ["follows.csv"]
"""


def write_chamber(folder: Path) -> None:
    """Write the roster, the follows and a file for each timeline. Some are not on the roster.

    The week that follows the period is kept apart, in next-week.csv.
    """
    random = np.random.default_rng(0)
    handles = np.array([f"member{number:03}" for number in range(FILES)], object)
    fame = np.exp(random.normal(0, 0.8, ACCOUNTS))
    # Those with the highest keys are a draw without replacement, weighted by fame.
    keys = np.log(fame) + random.gumbel(size=(ACCOUNTS, ACCOUNTS))
    np.fill_diagonal(keys, -np.inf)
    followed = np.argsort(-keys, axis=1)[:, :FOLLOWS_EACH]

    (folder / "posts").mkdir(parents=True)
    roster = {"handle": handles[:ACCOUNTS], "party": random.choice(["Blue", "Green"], ACCOUNTS)}
    pd.DataFrame(roster).to_csv(folder / "accounts.csv", index=False)
    edges = {
        "follower": handles[:ACCOUNTS].repeat(FOLLOWS_EACH),
        "followed": handles[followed].flat,
    }
    pd.DataFrame(edges).to_csv(folder / "follows.csv", index=False)
    posts = _posts(handles, followed, random)
    is_next = (posts["created_at"] - START).dt.days // 7 == WEEKS
    posts[is_next].to_csv(folder / "next-week.csv", index=False)
    for handle, timeline in posts[~is_next].groupby("user_screen_name"):
        timeline[::-1].to_csv(folder / "posts" / f"{handle}.csv", index=False)


def write_study(path: Path, settings: str = "", weeks: int = WEEKS) -> Path:
    end = START + pd.Timedelta(days=7 * weeks - 1)
    path.write_text(_STUDY.format(start=START, end=end) + settings)
    return path


def _posts(handles: np.ndarray, followed: np.ndarray, random: np.random.Generator) -> pd.DataFrame:
    activity = np.exp(random.normal(0, 0.6, FILES))
    # Volume grows through the period.
    inside = np.sqrt(random.random(POSTS_IN_PERIOD)) * WEEKS
    after = WEEKS + 52 * random.random(POSTS - POSTS_IN_PERIOD)
    seconds = (np.sort(np.append(inside, after)) * _WEEK).astype(int)
    author = random.choice(FILES, POSTS, p=activity / activity.sum())
    members = activity[:ACCOUNTS]
    author[:POSTS_IN_PERIOD] = random.choice(ACCOUNTS, POSTS_IN_PERIOD, p=members / members.sum())
    text = _texts(seconds // _WEEK, random)

    # A response names an account that its author follows, or any; half repeat a recent post.
    eagerness = np.exp(random.normal(0, 0.8, FILES))[author]
    chance = eagerness * RESPONSES / eagerness[:POSTS_IN_PERIOD].sum()
    rows = np.flatnonzero((random.random(POSTS) < chance) & (author < ACCOUNTS))
    named = followed[author[rows], (FOLLOWS_EACH * random.random(len(rows)) ** 2).astype(int)]
    named = np.where(random.random(len(rows)) < 0.7, named, random.choice(ACCOUNTS, len(rows)))
    earlier = pd.merge_asof(
        pd.DataFrame({"row": rows, "author": named}),
        pd.DataFrame({"row": np.arange(POSTS), "author": author, "latest": np.arange(POSTS)}),
        on="row",
        by="author",
        allow_exact_matches=False,
    )["latest"].to_numpy()
    repeats = ~np.isnan(earlier) & (random.random(len(rows)) < 0.5)
    source = np.where(repeats, earlier, rows).astype(int)
    text[rows] = np.where(repeats, "RT @", "With @") + handles[named] + ": " + text[source]
    times = START + pd.to_timedelta(seconds, "s")
    milliseconds = ((times - _ID_EPOCH) // pd.Timedelta(milliseconds=1)).to_numpy()
    return pd.DataFrame(
        {
            "user_screen_name": handles[author],
            "id": (milliseconds << 22) + np.arange(POSTS),
            "user_id": 10**7 + author,
            "source": "Web",
            "created_at": times,
            "retweet_count": random.poisson(3, POSTS),
            "text": text,
        }
    )


def _texts(week: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Half of a post's words are common to all, and half belong to one of its week's subjects."""
    letters = random.choice([*"abdegiklmnorstu"], (_WORDS, 7))
    vocabulary = np.array(["".join(word) for word in letters], object)
    shape = len(week), _WORDS_A_POST
    subject = week * _SUBJECTS + random.integers(_SUBJECTS, size=len(week))
    own = random.random(shape) < 0.5
    words = (random.zipf(1.25, shape) + own * 7919 * subject[:, None]) % _WORDS
    return np.array(
        [f"{' '.join(each)} http://t.co/abcdefghij" for each in vocabulary[words]], object
    )
