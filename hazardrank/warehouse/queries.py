"""The SQL files, each named by its path under sql/ without the extension."""

from functools import cache

from hazardrank.base.layout import source

SQL = source("sql")


@cache
def text(name: str) -> str:
    return (SQL / f"{name}.sql").read_text(encoding="utf-8")


def names(folder: str) -> list[str]:
    return [f"{folder}/{path.stem}" for path in sorted((SQL / folder).glob("*.sql"))]


def migrations() -> list[list[str]]:
    """The statements that lead to each schema version, from version 1 up."""
    versions = sorted(path.name for path in (SQL / "migrations").iterdir() if path.name.isdigit())
    return [[text(name) for name in names(f"migrations/{version}")] for version in versions]


def quoted(name: str) -> str:
    """The name of a database, schema, table or column, as it must be written in SQL."""
    return '"' + name.replace('"', '""') + '"'
