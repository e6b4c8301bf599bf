"""Take a snapshot of whom one user follows, and compare its length with the profile's count."""

from hazardrank.live import store
from hazardrank.live.pager import LapsedCursor, Pager
from hazardrank.live.service import Page, Profile
from hazardrank.live.shortfall import first_page_size
from hazardrank.live.store import FollowState

_SMALLEST_PAGE = 100
# A profile also counts follows of accounts that are gone, often about 5%. A list is short if the
# missing follows exceed both this number and this share.
_FEW_FOLLOWS, _SMALL_SHARE = 3, 0.1
# Two lists agree if their numbers of missing follows differ by no more than this.
_DRIFT = 10


def take_list(pager: Pager, profile: Profile, state: FollowState) -> None:
    """Finish the list that is under way, or start one. If its cursor has expired, start again."""
    try:
        _page_through(pager, profile, state)
    except LapsedCursor:
        _page_through(pager, profile, state._replace(open_list=None, cursor=None))


def _page_through(pager: Pager, profile: Profile, state: FollowState) -> None:
    db, user_id, counted = pager.db, profile.user_id, profile.follow_count
    list_id = state.open_list or store.next_id(db, "list_id")
    _, most = pager.scope.platform.page_sizes["follows"]
    if counted is not None:
        # Until a page is stored, we charge for the size requested. So ask for no more than exist.
        most = min(most, max(counted, _SMALLEST_PAGE))

    def keep(page: Page) -> None:
        store.add_follows(db, list_id, user_id, page)
        if page.cursor is None and counted is not None:
            [(held,)] = db.rows("live/list_length", list_id=list_id)
            verdict = {"shortfall": counted - held, "doubtful": _is_cut(page, held, counted, state)}
            db.run("live/judge_follow_list", list_id=list_id, **verdict)

    def page_after(cursor: str | None) -> str | None:
        return pager.fetch(
            "follows",
            user_id,
            cursor,
            lambda service, size: service.follows(user_id, cursor, size),
            keep,
            most if cursor else first_page_size(most, state.doubts),
        ).cursor

    cursor = state.cursor
    while cursor := page_after(cursor):
        pass


def _is_cut(last_page: Page, held: int, counted: int, before: FollowState) -> bool:
    """Whether a list ended early. If the previous list was equally short, the count is wrong."""
    shortfall = counted - held
    if last_page.is_full:
        return shortfall > 0
    agrees = (
        held > 0 and before.shortfall is not None and abs(shortfall - before.shortfall) <= _DRIFT
    )
    return shortfall > max(_FEW_FOLLOWS, _SMALL_SHARE * counted) and not agrees
