"""Fetch the current profiles of the roster's accounts."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

from hazardrank.base.errors import HazardrankError, TemporaryError
from hazardrank.live import store
from hazardrank.live.failures import Failure, Outage, Refused, Rejected
from hazardrank.live.key import key_place
from hazardrank.live.pager import Pager
from hazardrank.live.scope import Scope
from hazardrank.live.service import NOT_FOUND, Page, Service

_UNEXPLAINED = "absent for no stated reason"


def look_up(
    pager: Pager, kind: Literal["id", "handle"], keys: Sequence[str], missing: dict[str, str]
) -> None:
    """Store the profiles of `keys`. For each key with no profile, put the reason in `missing`."""
    waiting, batch = list(keys), list[str]()

    def ask(service: Service, size: int) -> Page:
        batch[:] = waiting[:size]
        return service.lookup(kind, batch)

    def ask_why(service: Service, size: int) -> Page:
        return service.lookup_one(kind, batch[0])

    def keep(page: Page) -> None:
        store.save_profiles(pager.db, page.profiles)
        found = {p.user_id if kind == "id" else p.handle for p in page.profiles}
        for key in batch:
            missing.pop(key, None)
        missing.update({k: page.missing.get(k, _UNEXPLAINED) for k in batch if k not in found})
        if kind == "handle":
            vacant = [(key, None) for key in batch if missing.get(key) == NOT_FOUND]
            store.note_handles(pager.db, vacant)

    while waiting:
        try:
            pager.fetch("lookup", None, None, ask, keep, most=len(waiting))
        except Failure as failure:
            raise ending(pager.scope, failure) from None
        del waiting[: len(batch)]
    for key in [key for key in keys if missing.get(key) == _UNEXPLAINED]:
        batch[:] = [key]
        with suppress(Failure):  # The next run asks again.
            pager.fetch("lookup", None, None, ask_why, keep, most=1)


def ending(scope: Scope, failure: Failure) -> HazardrankError:
    """The error for a failure that concerns the whole service rather than one account."""
    service = f"{scope.platform.name} at {scope.settings.address}"
    if isinstance(failure, Refused) and scope.settings.source == "x":
        return HazardrankError(
            f"{service} refused the token in {key_place(scope.settings)} ({failure}). Check in "
            "X's developer console that it is the current bearer token of an app with API access."
        )
    if isinstance(failure, Outage):
        return TemporaryError(
            f"{service} is not answering ({failure}). What was fetched is kept. Run again "
            "later, or check the network and api_url under [live]."
        )
    if isinstance(failure, Rejected):
        return HazardrankError(
            f"{service} called the request invalid ({failure}). If that names something in the "
            "roster or the study file, fix it. Otherwise the API has changed: upgrade hazardrank."
        )
    return HazardrankError(
        f"{service} turned the request down ({failure}). Check api_url under [live]."
    )
