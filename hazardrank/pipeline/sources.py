"""What stages read outside the warehouse. Each function returns values for the fingerprint."""

from collections.abc import Callable

from hazardrank.base import checksums
from hazardrank.study.context import Context
from hazardrank.study.files import input_files
from hazardrank.warehouse.database import Warehouse


def _input_files(db: Warehouse, context: Context) -> dict[str, object]:
    files = input_files(context.study)
    return {"an input file": [(file.role, file.name, file.checksums()) for file in files]}


def _live(db: Warehouse, context: Context) -> dict[str, object]:
    if context.study.live is None:
        return {}
    from hazardrank.live import handover

    return {"the live data": handover.state(db, context)}


def _truth(db: Warehouse, context: Context) -> dict[str, object]:
    if not context.study.study.synthetic:
        return {}
    from hazardrank.demo.community import TRUTH

    path = context.study.folder / TRUTH
    return {TRUTH: path.is_file() and checksums.of_file(path)}


def _topic_settings(db: Warehouse, context: Context) -> dict[str, object]:
    """What the [topics] values do not show: the words in a file, and whether a key was set."""
    from hazardrank.topics.user_words import stop_words

    warnings: list[str] = []
    words = sorted(stop_words(context.study, warnings.append))
    given = "extra_seeds" in context.study.topics.model_fields_set
    return {"the stop words": [words, warnings], "[topics] extra_seeds": given}


SOURCES: dict[str, Callable[[Warehouse, Context], dict[str, object]]] = {
    "input_files": _input_files,
    "live": _live,
    "topic_settings": _topic_settings,
    "truth": _truth,
}
