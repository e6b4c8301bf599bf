"""Record what X may have billed, and keep the total within the study's budget."""

from decimal import Decimal

from hazardrank.live import store
from hazardrank.live.failures import Stop
from hazardrank.live.service import DAWN, Page, Route, now
from hazardrank.study.settings.live import LiveSettings
from hazardrank.warehouse.database import Warehouse

# A post that both replies and quotes arrives with two other posts. We count them as billed.
_MOST_BILLED_PER_POST = 3


def dollars(amount: Decimal) -> str:
    return f"${amount:,.2f}"


class Budget:
    """Each request is charged in full before it is sent, and corrected when its page is stored.

    So every page is in the ledger even if the process is killed. For Bluesky nothing is recorded.
    """

    def __init__(self, db: Warehouse, settings: LiveSettings) -> None:
        self._db, self._settings = db, settings
        self.is_free = settings.source != "x"
        month = now().replace(day=1, hour=0, minute=0, second=0, microsecond=0)
        since = month if settings.budget_per == "month" else DAWN
        self.spent: Decimal = db.rows("live/spent", since=since)[0][0]
        self._charge_id = store.next_id(db, "charge_id")
        self._reserved = Decimal(0)
        self._route: Route = "lookup"

    @property
    def left(self) -> Decimal:
        return max((self._settings.budget or Decimal(0)) - self.spent, Decimal(0))

    @property
    def name(self) -> str:
        period = " for this month" if self._settings.budget_per == "month" else ""
        return f"the budget of {dollars(self._settings.budget or Decimal(0))}{period}"

    def price(self, route: Route, posts: float = 0, users: float = 0) -> Decimal:
        if self.is_free:
            return Decimal(0)
        settings = self._settings
        user_price = settings.follow_price if route == "follows" else settings.user_price
        return Decimal(posts) * settings.post_price + Decimal(users) * user_price

    def reserve(self, route: Route, least: int, most: int, users: int = 0) -> int:
        """Charge for the largest page that the budget allows, and return its size.

        `users` is how many profiles come with the page, whatever its size.
        """
        fixed = self.price(route, users=users)
        if route in ("timeline", "search"):
            each = self.price(route, posts=_MOST_BILLED_PER_POST)
        else:
            each = self.price(route, users=1)
        size = min(most, int((self.left - fixed) / each)) if each else most
        self._open_charge(route, max(size, least) * each + fixed)
        return size

    def reserve_again(self) -> None:
        """Keep the charge for a lost answer, and charge the same amount for the retry.

        X usually waives a repeat on the same day, but does not promise to.
        """
        self._open_charge(self._route, self._reserved)

    def settle(self, page: Page | None) -> None:
        """Replace the reserved sum with the page's price. A failed request is free."""
        cost = self.price(self._route, page.billed_posts, page.billed_users) if page else Decimal(0)
        self._charge(cost, settled=True)

    def _open_charge(self, route: Route, amount: Decimal) -> None:
        self._charge_id += 1
        self._route, self._reserved = route, Decimal(0)
        if amount > self.left:
            raise Stop(f"{self.name} is used up. Raise budget under [live] to fetch the rest")
        self._charge(amount, settled=False)

    def _charge(self, amount: Decimal, settled: bool) -> None:
        if self.is_free:
            return
        row = {"charge_id": self._charge_id, "time": now(), "route": self._route}
        self._db.run("live/save_charge", dollars=amount, settled=settled, **row)
        self.spent += amount - self._reserved
        self._reserved = amount
