"""Whole studies on disk, run stage by stage or through the command line."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hazardrank.demo import community
from hazardrank.pipeline.graph import NAMES
from hazardrank.pipeline.runner import opened, run_stage, survey
from hazardrank.study.context import Context
from hazardrank.study.loading import load_study

COMMAND = Path(sys.executable).with_name("hazardrank")

SMALL = """\
[study]
name = "Small"
[inputs]
accounts = "accounts.csv"
posts = ["posts*.csv"]
follows = ["follows.csv"]
leadership = "scores.csv"
[topics]
per_week = 4
extra_seeds = 0
[model]
ridge = 1.0
[windows]
early = [2024-01-01, 2024-01-14]
"""


@dataclass
class Folder:
    root: Path

    @property
    def file(self):
        return self.root / "study.toml"

    def context(self, forced=False):
        (self.root / "work").mkdir(exist_ok=True)
        return Context(load_study(self.file), self.root / "work", forced)

    def run(self, *names, forced=False):
        """Run stages without Prefect, and return those that were not skipped."""
        return [n for n in names or NAMES if not run_stage(n, self.context(forced)).skipped]

    def behind(self):
        return [status.stage for status in survey(self.context()) if status.state != "current"]

    def edit(self, old, new, file="study.toml"):
        text = (self.root / file).read_text()
        assert old in text
        (self.root / file).write_text(text.replace(old, new, 1))

    def table(self, name):
        with opened(self.context(), read_only=True) as db:
            return db.table(name)

    def result(self, name):
        return pd.read_csv(self.root / "work" / "results" / name)


def small_study(root):
    community.write(root, accounts=16, weeks=5)
    (root / "study.toml").write_text(SMALL)
    return Folder(root)


def archive_study(root):
    """The small study, and a personal archive whose owner and long text are in other files."""
    study = small_study(root)
    owner, other = pd.read_csv(root / "accounts.csv")["handle"][:2]
    text = f"Here is what I have to say to @{other}"
    post = {"id_str": "1741800000000000001", "created_at": "Mon Jan 01 12:34:17 +0000 2024"}
    note = {"createdAt": "2024-01-01T12:34:17.000Z", "core": {"text": f"{text}, at length"}}
    (root / "archive").mkdir()
    for name, record in (
        ("tweets", {"tweet": post | {"full_text": f"{text}…"}}),
        ("account", {"account": {"username": owner}}),
        ("note-tweet", {"noteTweet": note}),
    ):
        content = f"window.YTD.{name.replace('-', '_')}.part0 = {json.dumps([record])}"
        (root / "archive" / f"{name}.js").write_text(content)
    study.edit('"posts*.csv"', '"posts*.csv", "archive"')
    return study


def _with_every_option(root):
    study = archive_study(root)
    study.edit('name = "Small"', 'name = "Small"\nsynthetic = true')
    study.edit("extra_seeds = 0", 'extra_seeds = 1\nstop_words = "stop.txt"\ncommon_words = "cut"')
    (root / "stop.txt").write_text("harbour")
    study.edit("ridge = 1.0", 'ridge = "auto"')
    return study


def _with_own_topics(root):
    study = small_study(root)
    posts = pd.read_csv(root / "posts.csv", dtype=str, keep_default_na=False)
    posts.assign(topic=posts.index % 3).to_csv(root / "posts.csv", index=False)
    study.edit("per_week = 4", 'method = "column"')
    return study


def _with_no_roster(root):
    study = small_study(root)
    study.edit('accounts = "accounts.csv"\n', "")
    study.edit('name = "Small"', 'keywords = ["the"]')
    study.edit("ridge = 1.0", 'network = "responses"\nkinds = ["reply", "mention"]')
    return study


# Between them, these take every path on which a stage reads a table, a setting or a file.
VARIED_STUDIES = [_with_no_roster, _with_own_topics, _with_every_option]


def user_environment(**settings):
    """The environment of someone who has set up nothing for Prefect but `settings`."""
    ours = ("PREFECT_", "DO_NOT_TRACK")
    return {
        name: value for name, value in os.environ.items() if not name.startswith(ours)
    } | settings


def hazardrank(*arguments, cwd=None, command=COMMAND, **settings):
    """Run the installed command."""
    return subprocess.run(
        [command, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=cwd,
        env=user_environment(**settings),
        timeout=400,
    )
