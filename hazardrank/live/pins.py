"""Pin each roster account to the platform's user ids, which stay the same when a handle changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hazardrank.live.service import Platform
from hazardrank.readers.records import Account


@dataclass
class Pins:
    # The roster account of each user id.
    owners: dict[str, str] = field(default_factory=dict)
    # The handles that are yet to be looked up, and their accounts.
    unknown: dict[str, str] = field(default_factory=dict)
    # Accounts with no handle or id of the platform's form, which would fail a whole batch.
    malformed: list[str] = field(default_factory=list)
    # Pairs of accounts. A handle of the first leads to a user who is pinned to the second.
    clashes: list[tuple[str, str]] = field(default_factory=list)


def pin(
    accounts: Sequence[Account], platform: Platform, first_holders: Mapping[str, str | None]
) -> Pins:
    """Use an account's ids if the roster has any, or else the first user seen with each handle."""
    pins = Pins()
    for account in accounts:
        pins.owners |= dict.fromkeys(
            filter(platform.id_form.fullmatch, account.ids), account.account
        )
    with_ids = set(pins.owners.values())
    for account in accounts:
        if account.account not in with_ids:
            _pin_by_handles(pins, account, platform, first_holders)
    return pins


def _pin_by_handles(
    pins: Pins, account: Account, platform: Platform, first_holders: Mapping[str, str | None]
) -> None:
    name = account.account
    handles = list(filter(platform.handle_form.fullmatch, account.handles))
    if not handles:
        pins.malformed.append(name)
    is_found = any(first_holders.get(handle) for handle in handles)
    for handle in handles:
        if user_id := first_holders.get(handle):
            if (owner := pins.owners.setdefault(user_id, name)) != name:
                pins.clashes.append((name, owner))
        # If another handle of the account works, an unused handle is a former one. We do not look
        # it up again, because its next owner would be someone else.
        elif not (is_found and handle in first_holders):
            pins.unknown[handle] = name
