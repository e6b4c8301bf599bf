"""The study file's [inputs] table."""

from hazardrank.settings import Section


class Inputs(Section):
    """Where the files are, relative to the study file, and how to read what they leave open."""

    accounts: str
    posts: tuple[str, ...] = ()
    follows: tuple[str, ...] = ()
    leadership: str | None = None
