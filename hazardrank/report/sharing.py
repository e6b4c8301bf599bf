"""Keep the machine's paths out of the results, and the text of posts too if the study asks."""

import os
import re
from collections.abc import Callable
from pathlib import PureWindowsPath
from typing import Any

import pyarrow as pa

from hazardrank.readers.screening.records import shown_name
from hazardrank.readers.screening.register import Forgotten
from hazardrank.study.sections import Study

_QUOTED = re.compile(r"""(?<!\w)["'“].*["'”]""", re.DOTALL)
# These say where and when the study runs, and change no result.
_OPERATING = {"compute": True, "schedule": True, "live": {"api_url", "key_env", "key_block"}}
_MAY_NAME_ACCOUNTS = {
    "study": ("name", "keywords"),
    "community": ("ignore",),
    "inputs": ("accounts", "posts", "follows", "leadership", "author"),
}


def short_path(path: str) -> str:
    """A path that leaves the study's folder is cut to its last part."""
    parsed = PureWindowsPath(path)  # It accepts both kinds of slash.
    return f"…/{parsed.name}" if parsed.anchor or path.startswith(("..", "~")) else path


def without_forgotten(study: Study, forgotten: Forgotten) -> Study:
    """The study as results may show it: its title and paths name no forgotten account."""

    def hidden(value: Any) -> Any:
        if isinstance(value, dict):
            return {hidden(key): hidden(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return type(value)(map(hidden, value))
        return shown_name(value, forgotten) if isinstance(value, str) else value

    changes = {}
    for table, keys in _MAY_NAME_ACCOUNTS.items() if forgotten else ():
        section = getattr(study, table)
        changes[table] = section.model_copy(update={k: hidden(getattr(section, k)) for k in keys})
    return study.model_copy(update=changes)


def settings(study: Study) -> dict[str, dict[str, Any]]:
    """The study file's tables with their defaults filled in."""
    tables = study.model_dump(mode="json", exclude=_OPERATING, exclude_none=True)  # type: ignore[arg-type]
    for key in tables["inputs"].keys() & {"accounts", "posts", "follows", "leadership"}:
        paths = tables["inputs"][key]
        tables["inputs"][key] = (
            short_path(paths) if isinstance(paths, str) else [short_path(path) for path in paths]
        )
    if isinstance(study.topics.stop_words, str):
        tables["topics"]["stop_words"] = short_path(study.topics.stop_words)
    filled = {name: {k: v for k, v in table.items() if v != {}} for name, table in tables.items()}
    return {name: table for name, table in filled.items() if table}


def fit_to_share(tables: dict[str, pa.Table], study: Study) -> dict[str, pa.Table]:
    """Shorten the file paths in the tables. Without `post_text`, also remove quoted input."""
    inputs = study.inputs
    named = [inputs.accounts or "", *inputs.posts, *inputs.follows, inputs.leadership or ""]
    named += [study.topics.stop_words] if isinstance(study.topics.stop_words, str) else []
    files = sorted([*named, *tables["inputs"]["file"].to_pylist()], key=len, reverse=True)
    swaps = [(file, short_path(file)) for file in files if short_path(file) != file]
    if study.folder.is_absolute() and study.folder.name:
        swaps.append((f"{study.folder}{os.sep}", ""))
    rejected = _mapped(tables["rejected_rows"], "file", short_path)
    if not study.report.post_text:
        # A reason quotes the bad cell. If a row's cells are shifted, that may be the post's text.
        rejected = _mapped(rejected, "reason", _unquoted)
        quoting = set(tables["rejected_rows"]["reason"].unique().to_pylist())
        swaps += [(reason, _unquoted(reason)) for reason in sorted(quoting, key=len, reverse=True)]
    messages = {
        name: _mapped(tables[name], "message", lambda message: _swapped(message, swaps))
        for name in ("warnings", "findings")
    }
    read = _mapped(tables["inputs"], "file", short_path)
    return tables | messages | {"inputs": read, "rejected_rows": rejected}


def _unquoted(text: str) -> str:
    return _QUOTED.sub("“…”", text)


def _swapped(text: str, swaps: list[tuple[str, str]]) -> str:
    for old, new in swaps:
        text = text.replace(old, new)
    return text


def _mapped(table: pa.Table, column: str, change: Callable[[str], str]) -> pa.Table:
    cells = table[column].combine_chunks().dictionary_encode()
    changed = pa.array([change(cell) for cell in cells.dictionary.to_pylist()], pa.string())
    return table.set_column(table.column_names.index(column), column, changed.take(cells.indices))
