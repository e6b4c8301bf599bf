"""Tell handles, ids and mere numbering apart, by what a column's values are."""

import re
from collections.abc import Collection

from hazardrank.readers.decoding.values import BadRecord, handle_or_id
from hazardrank.readers.owners import Who

_NUMBERED = re.compile(r"(\D{0,8})(\d{1,9})")


def named(cell: str) -> Who:
    """(handle, id), and neither for a cell that is something else."""
    try:
        return handle_or_id(cell)
    except BadRecord:
        return None, None


def are_handles(cells: Collection[str]) -> bool:
    """Nearly all are handles or ids, and most are handles."""
    found = [named(cell) for cell in cells]
    return are_accounts(cells) and 2 * sum(bool(name) for name, _ in found) > len(found)


def are_accounts(cells: Collection[str], share: float = 0.9) -> bool:
    return bool(cells) and sum(any(named(cell)) for cell in cells) >= share * len(cells)


def are_serial(cells: Collection[str]) -> bool:
    """Whether they only count rows, as 0, 1, 2 or n0, n1, n2 do, perhaps with rows taken out."""
    found = [match for cell in cells if (match := _NUMBERED.fullmatch(cell))]
    return (
        0 < len(found) == len(cells)
        and len({match[1] for match in found}) == 1
        and max(int(match[2]) for match in found) <= 20 * len(found)
    )
