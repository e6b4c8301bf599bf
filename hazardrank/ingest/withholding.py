"""Keep the text of an account out of all results if it has opted out of being shown."""

from collections.abc import Callable, Sequence

from hazardrank.base.words import counted
from hazardrank.readers.formats.bluesky import OPT_OUT_LABEL
from hazardrank.warehouse.database import Warehouse


def withhold(db: Warehouse, known: Sequence[str], warn: Callable[[str], None]) -> None:
    """Withhold the text of opted-out accounts. Call this after raw_posts is filled.

    `known` lists the ids of further opted-out accounts, which the posts may not mark.
    """
    db.clear("raw_withheld")
    if known or db.rows("collect/has_opt_outs")[0][0]:
        db.extend("raw_withheld", "collect/withheld", known=list(known))
    db.run("collect/withhold_rejects", label=OPT_OUT_LABEL)
    if len(withheld := db.table("raw_withheld")):
        db.run("collect/withhold_words")
        posts, accounts = withheld["post_id"].nunique(), withheld["account_id"].nunique()
        warn(
            f"No result shows the text of {counted(posts, 'post')}, because "
            f"{counted(accounts, 'account')} opted out of being shown to readers who are not "
            "logged in to Bluesky. Those posts and their responses still count, but they join "
            "topics and match keywords only by words that others used in the same week."
        )
