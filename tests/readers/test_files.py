"""Paths, folders and globs become a sorted list of files."""

import pytest

from hazardrank.base.errors import InputError
from hazardrank.readers.files import expand
from hazardrank.readers.settings import Inputs


def names(saved, *patterns):
    return [path.relative_to(saved.path).as_posix() for path in expand(patterns, saved.path)]


def test_files_come_sorted_once_and_without_system_files(saved):
    for name in ("b.csv", "a.csv", "old/c.gz", ".DS_Store", "~$a.xlsx", "README.md", ".git/x"):
        saved.save(f"in [2020]/{name}", "")
    found = [f"in [2020]/{name}" for name in ("a.csv", "b.csv", "old/c.gz")]
    assert names(saved, "in [2020]/b.csv", "in [2020]", "*/*") == found
    assert names(saved, "**/*.csv") == names(saved, "*\\*.csv") == found[:2]


def test_of_an_unpacked_archive_only_posts_and_follows_are_read(saved):
    for name in ("account", "tweets", "following", "direct-messages", "../assets/app"):
        saved.save(f"ada/data/{name}.js", "")
    saved.save("bo.csv", "")
    assert names(saved, ".") == ["ada/data/following.js", "ada/data/tweets.js", "bo.csv"]


@pytest.mark.parametrize("pattern", ["none.csv", "*.json", "", "x" * 5000])
def test_a_pattern_that_matches_nothing_is_an_error(saved, pattern):
    saved.save("a.csv", "")
    with pytest.raises(InputError):
        names(saved, "a.csv", pattern)


def test_one_path_may_stand_for_a_list():
    assert Inputs(accounts="a.csv", posts="posts.csv").posts == ("posts.csv",)
