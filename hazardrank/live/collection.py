"""One collection: look up the roster, show the price, then fetch posts, follows and the archive."""

import heapq
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime

import pyarrow as pa

from hazardrank.base.errors import HazardrankError
from hazardrank.base.words import counted, some
from hazardrank.live import notices, store
from hazardrank.live.budget import dollars
from hazardrank.live.estimate import Estimate, estimate, wanted_users
from hazardrank.live.failures import Failure, Stop, Unavailable
from hazardrank.live.follow_lists import take_list
from hazardrank.live.lookups import ending, look_up
from hazardrank.live.pager import Pager
from hazardrank.live.pins import Pins, pin
from hazardrank.live.scope import Scope
from hazardrank.live.service import Listener, Profile, Route
from hazardrank.live.timelines import Timeline
from hazardrank.readers.records import Account
from hazardrank.warehouse.database import Warehouse


class Collection:
    def __init__(
        self, db: Warehouse, scope: Scope, accounts: Sequence[Account], listener: Listener
    ) -> None:
        self._db, self._scope, self._accounts, self._listener = db, scope, accounts, listener
        self._pager = Pager(db, scope, listener)
        self._troubles = notices.Troubles()

    def __enter__(self) -> "Collection":
        return self

    def __exit__(self, *error: object) -> None:
        self._pager.close()

    def run(self) -> None:
        self._require_chosen_snapshot()
        budget, posts_before = self._pager.budget, self._db.count("live_posts")
        spent_before = budget.spent
        try:
            self._fetch(self.look_up())
        except Stop as stop:
            self._troubles.stop = f"Collection stopped early: {stop}."
            self._listener.announce(self._troubles.stop)
        self._conclude()
        posts = counted(self._db.count("live_posts") - posts_before, "new post")
        price = "" if budget.is_free else f" for {dollars(budget.spent - spent_before)}"
        self._listener.log(f"Fetched {posts} from {self._scope.platform.name}{price}.")

    def estimate(self) -> Estimate:
        """Estimate the cost from what is stored, without sending a request."""
        pins, missing = self._pins(), self._troubles.missing
        users = [user for user in wanted_users(self._db, self._scope, pins) if user not in missing]
        unknown = len(pins.unknown.keys() - missing.keys())
        return estimate(self._db, self._scope, self._pager.budget, users, unknown)

    def look_up(self) -> list[Profile]:
        """Refresh the profiles of the users with something to fetch; return the readable ones."""
        db, budget, missing = self._db, self._pager.budget, self._troubles.missing
        if (lookups := self.estimate().lookups) and not budget.is_free:
            self._listener.announce(
                f"Looking up {counted(lookups, 'account')} at {self._scope.settings.address}, "
                f"for at most {dollars(budget.price('lookup', users=lookups))}."
            )
        look_up(self._pager, "handle", list(self._pins().unknown), missing)
        users, spare = wanted_users(db, self._scope, self._pins()), store.spare_profiles(db)
        look_up(self._pager, "id", [user for user in users if user not in spare], missing)
        profiles = store.profiles(db)
        missing |= {u: "protected" for u in users if u not in missing and profiles[u].protected}
        return [profiles[user] for user in users if user not in missing]

    def _fetch(self, profiles: list[Profile]) -> None:
        budget, price = self._pager.budget, self.estimate()
        if profiles and not budget.is_free:
            self._listener.announce(str(price))
        walks, lists = store.walks(self._db), store.follow_states(self._db)
        timelines = {p.user_id: Timeline(self._pager, p, walks[p.user_id]) for p in profiles}
        # A complete network with fewer posts gives a ranking, but half a network does not, so
        # the first follow lists come first. The rest is ordered by what we lose by waiting: old
        # posts drop out of timelines, follows change slowly, and the archive does not change.
        can_pay = budget.price("follows", users=price.follows) < budget.left
        first = [p for p in profiles if can_pay and not lists[p.user_id].last_taken]
        self._fetch_follows(first)
        self._fetch_posts("timeline", timelines)
        # A list that has just ended early is left to the next run, which shows its price first.
        self._fetch_follows([p for p in profiles if p not in first])
        self._fetch_posts("search", timelines)

    def _fetch_posts(self, route: Route, timelines: dict[str, Timeline]) -> None:
        """Always fetch for the user who is furthest behind, so a stop leaves equal coverage."""
        fills = {u: t.fill(route) for u, t in timelines.items() if u not in self._troubles.missing}
        queue = [(datetime.min - datetime.max, user) for user in sorted(fills)]
        while queue:
            _, user = heapq.heappop(queue)
            with self._isolating_failure(route, user):
                if reached := next(fills[user], None):
                    heapq.heappush(queue, (self._scope.now - reached, user))
            if route == "timeline" or self._scope.settings.archive_search:
                self._listener.progress(len(fills) - len(queue), len(fills))

    def _fetch_follows(self, profiles: list[Profile]) -> None:
        """Fetch short lists first, because only a complete list is useful and money may run out."""
        states, missing = store.follow_states(self._db), self._troubles.missing
        due = [p for p in profiles if states[p.user_id].is_due(self._scope)]
        due = [p for p in due if p.user_id not in missing]
        due.sort(key=lambda p: (states[p.user_id].last_taken or date.min, p.follow_count or 0))
        for done, profile in enumerate(due, start=1):
            with self._isolating_failure("follows", profile.user_id):
                take_list(self._pager, profile, states[profile.user_id])
            self._listener.progress(done, len(due))

    @contextmanager
    def _isolating_failure(self, route: Route, user_id: str) -> Iterator[None]:
        """Go on with the other users if one fails, unless most timelines have failed."""
        try:
            yield
        except Unavailable as reason:
            self._troubles.missing[user_id] = str(reason)
        except Failure as failure:
            owners, failed = self._pins().owners, self._troubles.failed[route]
            failed[user_id] = str(failure)
            self._listener.log(f"{owners[user_id]}, {route}: {failure}")
            if route == "timeline" and len(failed) > len(owners) / 2:
                raise ending(self._scope, failure) from None

    def _conclude(self) -> None:
        db, pins = self._db, self._pins()
        owners = {"user_id": list(pins.owners), "account": list(pins.owners.values())}
        messages = notices.of_collection(db, self._scope, self._accounts, pins, self._troubles)
        with db.transaction():
            db.replace("live_pins", pa.table(owners))
            db.replace("live_warnings", pa.table({"message": messages}))
            db.run("live/use_up_profiles")

    def _pins(self) -> Pins:
        return pin(self._accounts, self._scope.platform, store.first_holders(self._db))

    def _require_chosen_snapshot(self) -> None:
        """Fail before anything is spent if the study could get no follow network."""
        scope = self._scope
        if not scope.uses_follows or scope.buys_follows:
            return
        days = [day for (day,) in self._db.rows("live/snapshot_days")]
        if not days or days[0] > scope.follows_as_of:
            held = f"those held date from {some(list(map(str, days)))}" if days else "none is held"
            raise HazardrankError(
                f"follows_as_of under [live] asks for follow lists of {scope.follows_as_of} "
                f"or earlier, but {held}, and {scope.platform.name} gives only today's lists. "
                "Choose a later day, or remove the key to use the newest."
            )
