"""Take a snapshot of whom one user follows."""

from hazardrank.live import store
from hazardrank.live.pager import LapsedCursor, Pager
from hazardrank.live.service import Profile
from hazardrank.live.store import FollowState

_SMALLEST_PAGE = 100


def take_list(pager: Pager, profile: Profile, state: FollowState) -> None:
    """Finish the list that is under way, or start one. A list has no other way in than its top."""
    try:
        _page_through(pager, profile, state.open_list, state.cursor)
    except LapsedCursor:
        _page_through(pager, profile, None, None)


def _page_through(
    pager: Pager, profile: Profile, open_list: int | None, cursor: str | None
) -> None:
    db, user_id = pager.db, profile.user_id
    list_id = open_list or store.next_id(db, "list_id")
    # A page is charged by its size until it is stored, so ask for no more than there is.
    most = None if profile.follow_count is None else max(profile.follow_count, _SMALLEST_PAGE)

    def page_after(cursor: str | None) -> str | None:
        return pager.fetch(
            "follows",
            user_id,
            cursor,
            lambda service, size: service.follows(user_id, cursor, size),
            lambda page: store.add_follows(db, list_id, user_id, page),
            most,
        ).cursor

    while cursor := page_after(cursor):
        pass
