"""Estimate a study's memory: whether it can run at all, and how many stages can at once."""

from contextlib import suppress
from pathlib import Path

import psutil

from hazardrank.base.errors import HazardrankError
from hazardrank.base.words import counted
from hazardrank.study.sections import Study
from hazardrank.warehouse.database import Warehouse

_MB = 2**20
# In bytes. Each is below what was measured, so that a study that would fit is not refused.
_PROGRAM, _PER_RESPONSE, _PER_ACCOUNT, _PER_ACCOUNT_AND_WINDOW = 400 * _MB, 400, 2000, 1000
_WAREHOUSE_MB_PER_STAGE = 256
# Stages have threads of their own, and share Python's interpreter, so more at once gain little.
# In a study that needs _LARGE_MB, each further stage also takes hundreds of megabytes.
_MOST_AT_ONCE, _MOST_IF_LARGE, _LARGE_MB = 4, 2, 800
# Where a Linux container finds its own limit, under cgroups 2 and 1.
CONTAINER_LIMITS = (
    Path("/sys/fs/cgroup/memory.max"),
    Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"),
)


def require_memory(db: Warehouse, study: Study) -> None:
    """The study must have been classified."""
    needed, allowed = _needed_mb(db, study), study.compute.memory_mb or _machine_mb()
    if needed <= allowed:
        return
    [(_, responses, accounts, _)] = db.rows("classify/counts")
    if study.compute.memory_mb:
        limit, otherwise = "memory_mb under [compute] allows", "Or raise memory_mb."
    else:
        limit = "this machine has"
        otherwise = f"To try anyway, set memory_mb = {needed} under [compute]."
    raise HazardrankError(
        f"{study.path}: a study of {counted(accounts, 'account')} and "
        f"{counted(responses, 'response')} needs at least {needed:,} MB of memory, and {limit} "
        f"{allowed:,} MB. {how_to_shrink(study)} {otherwise} The posts need not be read again."
    )


def stages_that_fit(db: Warehouse, study: Study) -> int:
    """Each must have room for twice the least that is needed, and for its queries."""
    needed, allowed = _needed_mb(db, study), study.compute.memory_mb or _machine_mb()
    for_queries = study.compute.warehouse_memory_mb // _WAREHOUSE_MB_PER_STAGE
    most = _MOST_AT_ONCE if needed < _LARGE_MB else _MOST_IF_LARGE
    return max(1, min(allowed // (2 * needed), for_queries, most))


def how_to_shrink(study: Study) -> str:
    ways = [
        "shorten the period with start and end under [study]",
        "shorten the roster" if study.inputs.accounts else "raise min_posts under [community]",
        *(["remove some [windows]"] if study.windows else []),
    ]
    return f"To make the study smaller, {', or '.join(ways)}."


def _needed_mb(db: Warehouse, study: Study) -> int:
    [(_, responses, accounts, _)] = db.rows("classify/counts")
    per_account = _PER_ACCOUNT + _PER_ACCOUNT_AND_WINDOW * len(study.windows)
    return (_PROGRAM + _PER_RESPONSE * responses + per_account * accounts) // _MB


def _machine_mb() -> int:
    limits: list[int] = [psutil.virtual_memory().total]
    for path in CONTAINER_LIMITS:
        # The file holds "max" if there is no limit.
        with suppress(OSError, ValueError):
            limits.append(int(path.read_text()))
    return min(limits) // _MB
