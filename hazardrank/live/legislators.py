"""A chamber's members, from the YAML files of the unitedstates/congress-legislators project."""

import time
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any, Literal, NamedTuple

import requests
import yaml

from hazardrank.base.errors import InputError
from hazardrank.live.transport import read_body
from hazardrank.live.x import PLATFORM
from hazardrank.readers.decoding.text import read_text
from hazardrank.readers.records import Account

Chamber = Literal["senate", "house"]
Entry = dict[str, Any]

FILES = ("legislators-current.yaml", "legislators-social-media.yaml")
_TERM_TYPES = {"senate": "sen", "house": "rep"}
_TIMEOUT_SECONDS = 120
_FIX = f"Give {FILES[0]} and {FILES[1]} as congress-legislators publishes them, or their folder."


class Members(NamedTuple):
    accounts: list[Account]
    # The names of the members who have no usable X handle.
    left_out: list[str]


def read_members(chamber: Chamber, sources: Sequence[str]) -> Members:
    """Each source is one of the two files or the folder that holds them, as a path or a URL."""
    files = {file: _entries(file) for source in sources for file in _files(source)}
    everyone = [(file, place, e) for file in files for place, e in enumerate(files[file], start=1)]
    for key, name in zip(("terms", "social"), FILES, strict=True):
        if not any(key in entry for _, _, entry in everyone):
            raise InputError.at(", ".join(files), None, f"no file here looks like {name}", _FIX)
    social = {e["id"]["bioguide"]: e["social"] for _, _, e in everyone if "social" in e}
    accounts, left_out = {}, []
    for file, place, entry in everyone:
        try:
            if "terms" in entry and entry["terms"][-1]["type"] == _TERM_TYPES[chamber]:
                bioguide = entry["id"]["bioguide"]
                if account := _account(entry, social.get(bioguide) or {}, chamber):
                    accounts[bioguide] = account
                else:
                    left_out.append(_name(entry))
        except (LookupError, TypeError, AttributeError, ValueError) as error:
            problem = f"a member's name, terms or dates cannot be read ({error})"
            raise InputError.at(file, f"entry {place}", problem, _FIX) from None
    if not accounts:
        problem = f"no member of the {chamber.title()} has an X handle"
        raise InputError.at(", ".join(files), None, problem, _FIX)
    return Members(sorted(accounts.values(), key=lambda a: a.account), sorted(left_out))


def _account(entry: Entry, social: Entry, chamber: Chamber) -> Account | None:
    handle = social.get("twitter", "").removeprefix("@").lower()
    if not PLATFORM.handle_form.fullmatch(handle):
        return None
    user_id, bio, term = social.get("twitter_id", ""), entry.get("bio") or {}, entry["terms"][-1]
    starts = [t["start"] for t in entry["terms"] if t["type"] == term["type"]]
    return Account(
        handle,
        (handle,),
        (user_id,) if PLATFORM.id_form.fullmatch(user_id) else (),
        name=_name(entry),
        group=chamber.title(),
        party=term.get("party"),
        gender=bio.get("gender"),
        birthday=date.fromisoformat(bio["birthday"]) if bio.get("birthday") else None,
        chamber_start=min(map(date.fromisoformat, starts)),
        govtrack_id=entry["id"].get("govtrack"),
        bioguide_id=entry["id"]["bioguide"],
        extra={"state": term.get("state", "")},
    )


def _name(entry: Entry) -> str:
    name = entry["name"]
    return str(name.get("official_full") or f"{name['first']} {name['last']}")


def _is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def _files(source: str) -> list[str]:
    if not _is_url(source):
        return [str(Path(source, name)) for name in FILES] if Path(source).is_dir() else [source]
    if source.partition("?")[0].lower().endswith((".yaml", ".yml")):
        return [source]
    return [f"{source.rstrip('/')}/{name}" for name in FILES]


def _entries(file: str) -> list[Entry]:
    if not _is_url(file) and not Path(file).is_file():
        raise InputError.at(file, None, "there is no such file", _FIX)
    try:
        # This loader leaves every value as text: long ids stay exact, and "No" stays a handle.
        entries = yaml.load(
            _download(file) if _is_url(file) else read_text(Path(file)), yaml.BaseLoader
        )
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError.at(file, mark and mark.line + 1, "this is not valid YAML", _FIX) from None
    if not isinstance(entries, list):
        raise InputError.at(file, None, "this is not a list of legislators", _FIX)
    for place, entry in enumerate(entries, start=1):
        ids = entry.get("id") if isinstance(entry, dict) else None
        if not (isinstance(ids, dict) and isinstance(ids.get("bioguide"), str)):
            raise InputError.at(file, f"entry {place}", "it has no bioguide id", _FIX)
    return entries


def _download(url: str) -> bytes:
    fix = "Check the address and the network, or download the file and give its path."
    deadline = time.monotonic() + _TIMEOUT_SECONDS
    try:
        with requests.get(url, timeout=_TIMEOUT_SECONDS, stream=True) as response:
            if response.status_code != 200:
                raise InputError.at(url, None, f"the answer was HTTP {response.status_code}", fix)
            return read_body(response, deadline)
    except requests.RequestException:
        raise InputError.at(url, None, "it could not be downloaded", fix) from None
