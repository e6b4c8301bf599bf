"""Compare the roster accounts that have no posts with the authors who are not on the roster."""

import difflib
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from hazardrank.base.words import counted, some
from hazardrank.findings import Finding

# At most this many names from each side are compared for similar spelling.
_MOST_COMPARED = 300


def unmatched(silent: Mapping[str, Sequence[str]], authors: Mapping[str, int]) -> pd.DataFrame:
    """Pair the accounts and authors that are spelled alike, and list the rest.

    `silent` maps each account without posts to its handles and ids. `authors` maps each author
    who is not on the roster to a number of posts, the busiest first.
    """
    free, pairs = list(authors)[:_MOST_COMPARED], {}
    for account, aliases in list(silent.items())[:_MOST_COMPARED]:
        if alike := [name for alias in aliases for name in _alike(alias, free)]:
            pairs[account] = alike[0]
            free.remove(alike[0])
    paired = set(pairs.values())
    rows = [
        *((account, author, authors[author]) for account, author in pairs.items()),
        *((account, None, None) for account in silent if account not in pairs),
        *((None, author, posts) for author, posts in authors.items() if author not in paired),
    ]
    return pd.DataFrame(rows, columns=["roster_account", "author", "posts"])


def of_unmatched(rows: pd.DataFrame, roster: str, silent_advice: str) -> Iterator[Finding]:
    silent, authors = list(rows["roster_account"].dropna()), list(rows["author"].dropna())
    parts = []
    if silent:
        parts.append(
            f"No post was collected for {counted(len(silent), 'roster account')} ({some(silent)})."
        )
    if authors:
        parts.append(
            f"The study leaves out {counted(int(rows['posts'].sum()), 'post')} by "
            f"{counted(len(authors), 'author')} with no roster row ({some(authors)})."
        )
    if pairs := [f"{a} may be {b}" for a, b, _ in rows.dropna().itertuples(index=False)]:
        parts.append(f"By their spelling, {some(pairs, 3)}.")
    if authors:
        parts.append(
            f"If they belong in the study, add them to {roster}, as new rows or as extra handles."
        )
    else:
        parts.append(silent_advice)
    if len(rows):
        yield Finding("unmatched_authors", f"{' '.join(parts)} See tables/unmatched.csv.")


def _alike(alias: str, authors: Sequence[str]) -> list[str]:
    if alias.isdecimal():  # A spreadsheet rounds an id after its fifteenth digit.
        return [a for a in authors if len(a) == len(alias) > 15 and a[:14] == alias[:14]]
    return difflib.get_close_matches(alias, authors, 1, 0.8)
