"""Write a made-up community as the ordinary input files of a study."""

from datetime import date, datetime, time, timedelta
from pathlib import Path
from random import Random

import numpy as np
import pandas as pd

from hazardrank.base.errors import InputError
from hazardrank.demo import wording
from hazardrank.demo.conversations import Turn, converse
from hazardrank.demo.people import People, make_people

TRUTH = "truth.csv"
_FIRST_DAY = date(2024, 1, 1)
_CONVERSATIONS_PER_WEEK = 5
_HEADER = "# Made up by `hazardrank demo`, which writes this folder anew each time."
_STUDY = """{header}

[study]
name = "The made-up town of Nowhere-on-Sea"
synthetic = true
start = {start}
end = {end}

[inputs]
accounts = "accounts.csv"
posts = ["posts.csv"]
follows = ["follows.csv"]
leadership = "scores.csv"

[topics]
per_week = 8
passes = 10

[model]
at_risk = "all"

[regression]
controls = ["party", "male", "age", "years_in_chamber"]

[windows]
budget-season = [{start}, {first_third}]
election-run-up = [{last_third}, {end}]
"""
# The columns in which a post states whom it answers, and which post.
_REFERENCES = {
    "retweet": ("retweeted_status_user_screen_name", "retweeted_status_id"),
    "reply": ("in_reply_to_screen_name", "in_reply_to_status_id"),
    "quote": ("quoted_screen_name", "quoted_status_id"),
}
_KINDS = {"retweet": 0.35, "reply": 0.3, "quote": 0.1, "mention": 0.25}


def write(folder: Path, *, accounts: int = 36, weeks: int = 30, seed: int = 0) -> Path:
    """Write the inputs, the truth and a study file, and return the study file's path.

    The same arguments give the same bytes.
    """
    if accounts < 2 or weeks < 1:
        raise InputError("A made-up community needs at least two accounts and one week.")
    study = folder / "study.toml"
    _refuse_to_overwrite(folder, study)
    study.write_text(_study(weeks), encoding="utf-8", newline="\n")
    random = np.random.default_rng(seed)
    people = make_people(accounts, _FIRST_DAY, random)
    posts = _posts(people, weeks, random, Random(seed))
    truth = _truth(people, posts, weeks * _CONVERSATIONS_PER_WEEK)
    handles = people.roster["handle"].to_numpy()
    follower, followed = people.follows.T.nonzero()
    tables = {
        "accounts.csv": people.roster,
        "posts.csv": posts,
        "follows.csv": pd.DataFrame({"follower": handles[follower], "followed": handles[followed]}),
        "scores.csv": _scores(people, truth["xi"].to_numpy(), random),
        TRUTH: truth,
    }
    for name, table in tables.items():
        table.to_csv(folder / name, index=False, lineterminator="\n", float_format="%.6f")
    return study


def _refuse_to_overwrite(folder: Path, study: Path) -> None:
    """The demo's file names are common, so it overwrites only files that it made itself."""
    folder.mkdir(parents=True, exist_ok=True)
    if study.is_file() and study.read_bytes().startswith(_HEADER.encode()):
        return
    for name in (study.name, "accounts.csv", "posts.csv", "follows.csv", "scores.csv", TRUTH):
        if (folder / name).exists():
            problem = "the demo would write over this file, which it did not make"
            raise InputError.at(folder / name, None, problem, "Choose another --workdir.")


def _study(weeks: int) -> str:
    end = _FIRST_DAY + timedelta(weeks=weeks, days=-1)
    third = timedelta(weeks=max(1, weeks // 3), days=-1)
    return _STUDY.format(
        header=_HEADER,
        start=_FIRST_DAY,
        end=end,
        first_third=_FIRST_DAY + third,
        last_third=end - third,
    )


def _posts(people: People, weeks: int, random: np.random.Generator, words: Random) -> pd.DataFrame:
    handles = people.roster["handle"].tolist()
    posts: list[dict[str, str]] = []
    for week in range(weeks):
        monday = datetime.combine(_FIRST_DAY + timedelta(weeks=week), time())
        for subject in words.sample(wording.SUBJECTS, _CONVERSATIONS_PER_WEEK):
            turns = converse(people, random)
            posts += _as_posts(turns, subject, handles, monday, 10**9 + len(posts), words)
    references = [column for columns in _REFERENCES.values() for column in columns]
    table = pd.DataFrame(
        posts, columns=["id", "user_screen_name", "created_at", "text", *references]
    )
    return table.sort_values(["created_at", "id"])


def _as_posts(
    turns: list[Turn],
    subject: wording.Subject,
    handles: list[str],
    monday: datetime,
    first_id: int,
    words: Random,
) -> list[dict[str, str]]:
    posts: list[dict[str, str]] = []
    for turn in turns:
        post = {
            "id": str(first_id + len(posts)),
            "user_screen_name": handles[turn.author],
            "created_at": f"{monday + timedelta(hours=turn.hour):%Y-%m-%d %H:%M:%S}",
        }
        if turn.answers is None:
            posts.append(post | {"text": wording.statement(subject, words)})
        else:
            posts.append(post | _response(posts[turn.answers], subject, words))
    return posts


def _response(source: dict[str, str], subject: wording.Subject, words: Random) -> dict[str, str]:
    handle = source["user_screen_name"]
    (kind,) = words.choices(list(_KINDS), list(_KINDS.values()))
    # Retweeting a post that names someone would give the response a second target.
    if kind == "retweet" and "@" in source["text"]:
        kind = "reply"
    if kind == "retweet":
        text = f"RT @{handle}: {source['text']}"
    else:
        text = wording.answer(kind, subject, handle, words)
    return {"text": text} | dict(
        zip(_REFERENCES.get(kind, ()), (handle, source["id"]), strict=False)
    )


def _truth(people: People, posts: pd.DataFrame, conversations: int) -> pd.DataFrame:
    """Ξ has its own formula here, because the truth must not depend on the code that it checks."""
    handles = people.roster["handle"]
    posted = posts["user_screen_name"].value_counts().reindex(handles, fill_value=0).to_numpy()
    mean_activity = posted / conversations
    effect = (1 + mean_activity[:, None]) ** (people.alpha[:, None] + people.beta)
    return pd.DataFrame(
        {
            "account": handles,
            "alpha": people.alpha,
            "beta": people.beta,
            "xi": np.log((people.follows * effect).sum(axis=1)),
            "followers": people.follows.sum(axis=1),
        }
    )


def _scores(people: People, xi: np.ndarray, random: np.random.Generator) -> pd.DataFrame:
    """A councillor's score grows with true influence and years served. The press has none."""
    years = np.array([(_FIRST_DAY - day).days / 365 for day in people.roster["chamber_start"]])
    standing = (xi - xi.mean()) + 0.04 * (years - years.mean()) + random.normal(0, 0.5, len(xi))
    scores = pd.DataFrame(
        {"account": people.roster["handle"], "leadership": 1 / (1 + np.exp(-standing))}
    )
    return scores[people.roster["group"] == "Council"]
