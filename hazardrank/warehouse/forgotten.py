"""Read the record of what was forgotten."""

from hazardrank.readers.screening.register import Forgotten
from hazardrank.warehouse.database import Warehouse


def forgotten_in(db: Warehouse) -> Forgotten:
    return Forgotten(found for (found,) in db.rows("forget/digests"))
