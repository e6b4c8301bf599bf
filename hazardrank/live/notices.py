"""The warnings of a collection: one per kind of problem, however many accounts have it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from hazardrank.base.words import counted, some
from hazardrank.live import store
from hazardrank.live.coverage import Span, ended_early, gaps, is_beyond_timeline
from hazardrank.live.pins import Pins
from hazardrank.live.scope import Scope
from hazardrank.live.service import Route
from hazardrank.readers.records import Account
from hazardrank.warehouse.database import Warehouse

_NAMED = 10
_WHAT = {"timeline": "posts", "search": "archived posts", "follows": "follow lists"}
_BEYOND_TIMELINE = (
    "X's timelines end after {platform.depth:,} posts, which leaves gaps for {names}. "
    "archive_search = true under [live] would fill them."
)
_ENDED_EARLY = (
    "The pages from {platform.name} ended early, on a full page or well short of the posts that "
    "the profile counts. That leaves gaps for {names}. Later runs ask again."
)
_STILL_MISSING = "Posts are still missing for {names}."


@dataclass
class Troubles:
    """What went wrong in one collection. Keys are user ids, or handles with no known user."""

    missing: dict[str, str] = field(default_factory=dict)
    failed: dict[Route, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    stop: str | None = None


def of_collection(
    db: Warehouse, scope: Scope, accounts: Sequence[Account], pins: Pins, troubles: Troubles
) -> list[str]:
    return [
        *([troubles.stop] if troubles.stop else []),
        *_failures(scope, pins, troubles),
        *_roster_faults(scope, pins),
        *_handles(db, scope, accounts, pins),
        *_gaps(db, scope, pins, troubles),
    ]


def _failures(scope: Scope, pins: Pins, troubles: Troubles) -> Iterator[str]:
    names = pins.owners | {handle: handle for handle in troubles.missing.keys() - pins.owners}
    for reason, users in _by_reason(troubles.missing):
        yield (
            f"Nothing new could be collected for {listed(names[user] for user in users)}: "
            f"{reason} on {scope.platform.name}."
        )
    for route, failed in troubles.failed.items():
        for reason, users in _by_reason(failed):
            yield (
                f"Fetching {_WHAT[route]} failed ({reason}) for "
                f"{listed(names[user] for user in users)}. The next run tries again."
            )


def _roster_faults(scope: Scope, pins: Pins) -> Iterator[str]:
    if pins.malformed:
        yield (
            f"The roster has no valid {scope.platform.name} handle or id for "
            f"{listed(pins.malformed)}, so nothing was collected for them."
        )
    for account, owner in pins.clashes:
        yield (
            f"The roster's {account} and {owner} are one user on {scope.platform.name}, whose "
            f"posts count for {owner}. Merge their rows, or give each row its own id."
        )


def _handles(db: Warehouse, scope: Scope, accounts: Sequence[Account], pins: Pins) -> Iterator[str]:
    profiles, holders = store.profiles(db), store.first_holders(db)
    renamed, untied = [], []
    for account in accounts:
        users = [user for user, owner in pins.owners.items() if owner == account.account]
        current = [h for user in users if user in profiles and (h := profiles[user].handle)]
        new = [handle for handle in current if handle not in account.handles]
        renamed += [f"{account.account} is @{handle}" for handle in new]
        if current and not new and any(user in account.ids for user in users):
            handles = filter(scope.platform.handle_form.fullmatch, account.handles)
            untied += [f"@{h}" for h in handles if h not in current and holders.get(h) not in users]
    if renamed:
        yield (
            "These accounts were found by id, and have a handle that the roster lacks: "
            f"{some(sorted(renamed), _NAMED)}. "
            "If that is the right account, add the handle to the roster. If not, fix the id."
        )
    if untied:
        yield (
            f"No id on the roster belongs to {some(sorted(untied), _NAMED)}. Posts by or to the "
            "current owner of such a handle do not count. If it is the same person, add their id."
        )


def _gaps(db: Warehouse, scope: Scope, pins: Pins, troubles: Troubles) -> Iterator[str]:
    walks = store.walks(db)
    found: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for user, account in pins.owners.items():
        for gap in gaps(walks[user], scope):
            if is_beyond_timeline(gap, walks[user]) and not scope.settings.archive_search:
                found[_BEYOND_TIMELINE][account].append(_period(gap, scope))
            elif ended_early(gap, walks[user]):
                found[_ENDED_EARLY][account].append(_period(gap, scope))
            # An account that is gone has a warning of its own.
            elif walks[user] or user not in troubles.missing:
                found[_STILL_MISSING][account].append(_period(gap, scope))
    for sentence, periods in sorted(found.items()):
        names = listed(f"{name} ({' and '.join(spans[::-1])})" for name, spans in periods.items())
        yield sentence.format(names=names, platform=scope.platform)


def _period(gap: Span, scope: Scope) -> str:
    """Describe a gap without using today's date, so that the text is the same in every run."""
    first, last = gap.floor.time, gap.ceiling.time
    if last == scope.until:
        return "all" if first == scope.since else f"from {first:%Y-%m-%d} on"
    return (
        f"up to {last:%Y-%m-%d}" if first == scope.since else f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
    )


def _by_reason(reasons: dict[str, str]) -> list[tuple[str, list[str]]]:
    return [
        (r, [key for key in reasons if reasons[key] == r]) for r in sorted(set(reasons.values()))
    ]


def listed(names: Iterable[str]) -> str:
    ordered = sorted(set(names))
    if len(ordered) <= _NAMED:
        return ", ".join(ordered)
    return f"{counted(len(ordered), 'account')}: {some(ordered, _NAMED)}"
