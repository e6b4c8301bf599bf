"""Read a study file, and say in plain words what is wrong with it."""

import difflib
import re
import tomllib
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from hazardrank.base.errors import InputError
from hazardrank.readers.decoding.text import read_text
from hazardrank.study.files import PATH_FIX
from hazardrank.study.sections import Study

_DATE_FIX = "Write dates as 2014-07-31."


def load_study(path: Path) -> Study:
    path = path.absolute()
    if path.is_dir():
        path = path / "study.toml"
    if not path.is_file():
        fix = "Check the path, or start a study with `hazardrank init DIR`."
        raise InputError.at(path, None, "there is no such study file", fix)
    text = read_text(path)
    try:
        study = Study.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(path, text, error) from None
    except ValidationError as error:
        raise _setting_errors(path, text, error) from None
    if not study.inputs.posts and study.live is None:
        fix = 'Add posts = ["posts/*.csv"] there, or a [live] table to collect them.'
        raise InputError.at(path, "[inputs]", "the study has no source of posts", fix)
    if study.live and not study.inputs.accounts:
        fix = 'Add accounts = "accounts.csv" there.'
        raise InputError.at(
            path, "[inputs]", "[live] needs a roster of the accounts to collect", fix
        )
    return study.located_at(path)


def known_keys(model: type[BaseModel] = Study) -> list[tuple[str, ...]]:
    """Every table and key of the study file, as a path such as ("topics", "seed")."""
    keys: list[tuple[str, ...]] = []
    for name, field in model.model_fields.items():
        keys.append((name,))
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                keys += [(name, *key) for key in known_keys(kind)]
    return keys


def _syntax_error(path: Path, text: str, error: tomllib.TOMLDecodeError) -> InputError:
    problem, _, place = str(error).partition(" (at ")
    lines = text.rstrip("\n").split("\n")
    found = re.search(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()
    if re.search("[“”‘’„]", line):
        fix = 'Replace the curly quotes with straight ones (").'
    elif "\u00a0" in lines[number - 1]:
        fix = "Replace the no-break space in it with an ordinary one."
    elif "\\" in line:
        fix = PATH_FIX
    elif re.search(r"\d+[-/.]\d+[-/.]\d+", line):
        fix = _DATE_FIX
    elif re.search(r"=\s*\d+,\d+", line):
        fix = "Write decimals with a point."
    elif "overwrite" in problem or "twice" in problem:
        fix = "Give each table and each key once."
    else:
        fix = 'Write key = value, with "text" in quotes, lists in [ ], and true or false.'
    # Do not quote the line: it may contain an API key, and errors are logged.
    return InputError.at(path, number, f"this is not TOML ({problem.lower()})", fix)


def _setting_errors(path: Path, text: str, error: ValidationError) -> InputError:
    # A value that may take several forms fails once for each of them.
    by_key: dict[tuple[str, ...], list[Any]] = {}
    for detail in error.errors():
        by_key.setdefault(_key_of(detail), []).append(detail)
    messages = []
    for key, details in by_key.items():
        line = _line_of(text, key)
        place = f"line {line}, {_spelled(key)}" if line else _spelled(key)
        messages.append(str(InputError.at(path, place, *_explained(key, details))))
    return InputError("\n".join(messages))


def _key_of(detail: Any) -> tuple[str, ...]:
    """The error's location, without list positions and the names of a union's members."""
    location = tuple(str(part) for part in detail["loc"])
    if detail["type"] == "extra_forbidden" or location[:1] == ("windows",):
        return location if location[0] != "windows" else location[:2]
    known = known_keys()
    while len(location) > 1 and location not in known:
        location = location[:-1]
    return location


def _explained(key: tuple[str, ...], details: list[Any]) -> tuple[str, str]:
    first = details[0]
    if first["type"] == "extra_forbidden":
        return "unknown key", _suggestion(key)
    if first["type"] == "value_error":
        problem, _, fix = str(first["ctx"]["error"]).partition("; ")
        return problem, f"{fix[:1].upper()}{fix[1:]}." if fix else "Correct it."
    if key[0] == "windows":
        return "this is not a window", "Write it as name = [2014-05-15, 2014-07-03]."
    if first["type"] == "missing":
        return "this is required", "Add it."
    if first["type"] == "model_type":
        return "this is a table, not a value", f"Write [{'.'.join(key)}] above its keys."
    # The user may have pasted an API key under [live], and errors are logged.
    problem = f"{'this value' if key[0] == 'live' else repr(first['input'])} cannot be used"
    if first["type"].startswith("date"):
        return problem, _DATE_FIX
    wanted = (detail["msg"].removeprefix("Input should be ") for detail in details)
    return problem, f"It should be {' or '.join(wanted).replace('valid tuple', 'list')}."


def _suggestion(key: tuple[str, ...]) -> str:
    known = known_keys()
    name = key[-1].lower().replace("-", "_").replace(" ", "_")
    siblings = [other for other in known if other[:-1] == key[:-1]]
    exact = [other for other in siblings + known if other[-1] == name]
    for candidates in (exact, siblings, known):
        if nearest := difflib.get_close_matches(name, [other[-1] for other in candidates], n=1):
            meant = next(other for other in candidates if other[-1] == nearest[0])
            return f"Did you mean {_spelled(meant)}?"
    return f"The keys here are {', '.join(other[-1] for other in siblings)}."


def _spelled(key: tuple[str, ...]) -> str:
    return f"[{key[0]}]" if len(key) == 1 else f"[{'.'.join(key[:-1])}] {key[-1]}"


def _line_of(text: str, key: tuple[str, ...]) -> int | None:
    table: tuple[str, ...] = ()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := re.match(r"\s*\[([^\[\]]+)\]", line):
            table = tuple(part.strip() for part in header[1].split("."))
            if table == key:
                return number
        elif (*table, line.partition("=")[0].strip().strip('"')) == key:
            return number
    return None
