"""Studies made from the Senate's files, in a scratch folder."""

import re
import shutil
from pathlib import Path

import pandas as pd


def senate_posts(senate: Path) -> pd.DataFrame:
    files = sorted((senate / "tweets").glob("*.csv"))
    return pd.concat([pd.read_csv(file, dtype=str, keep_default_na=False) for file in files])


def rolling_study(senate: Path, folder: Path, posts: pd.DataFrame) -> Path:
    """The Senate study with these posts and no end date."""
    study = study_of(senate, folder, posts)
    study.write_text(re.sub(r"(?m)^end = .*$", "", study.read_text()))
    return study


def study_of(senate: Path, folder: Path, posts: pd.DataFrame) -> Path:
    """The Senate study with these posts, in a file for each account."""
    (folder / "tweets").mkdir(parents=True)
    for file in senate.iterdir():
        if file.is_file():
            shutil.copyfile(file, folder / file.name)
    for account, timeline in posts.groupby(posts["user_screen_name"].str.lower()):
        timeline.to_csv(folder / "tweets" / f"{account}.csv", index=False)
    return folder / "study.toml"
