"""clusters: who talks among themselves, if two halves of the responses agree on that."""

import numpy as np
import pandas as pd

from hazardrank.base.importing import one_import
from hazardrank.base.words import counted
from hazardrank.models.clusters import NO_CLUSTER, Clusters, adjusted_rand_index, find_clusters
from hazardrank.models.community import Community
from hazardrank.study.context import Context
from hazardrank.tasks import Stage
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_accounts",
        "core_follows",
        "core_period",
        "core_posts",
        "core_targets",
        "raw_accounts",
        "raw_withheld",
    ),
    writes=("out_account_clusters", "out_clusters", "out_cluster_check"),
    runs_with="influence",
)

# The words of a cluster come from at most this many posts.
_POSTS_READ = 60_000


def run(db: Warehouse, context: Context) -> str:
    community = model_data.community(db)
    found = find_clusters(community.targets, community.size, progress=context.progress)
    is_member = found.labels != NO_CLUSTER
    members = {"account": community.model.accounts[is_member], "cluster": found.labels[is_member]}
    db.replace("out_account_clusters", pd.DataFrame(members))
    db.clear("out_clusters")
    if is_member.any():
        db.append("out_clusters", _described(db, community, found))

    groups = pd.factorize(db.frame("model/groups")["group"])[0]
    both = is_member & (groups >= 0)
    with_groups = adjusted_rand_index(found.labels[both], groups[both]) if both.any() else np.nan
    check = {"between_halves": [found.agreement], "with_groups": [with_groups]}
    db.replace("out_cluster_check", pd.DataFrame(check))
    if not is_member.any():
        return "none that repeat"
    return f"{counted(len(found.repeatability), 'cluster')} of {is_member.sum():,} accounts"


def _described(db: Warehouse, community: Community, found: Clusters) -> pd.DataFrame:
    numbers = np.arange(1, len(found.repeatability) + 1)
    source, target = (found.labels[end] for end in community.targets[1:])

    def count(labels: np.ndarray) -> np.ndarray:
        return np.bincount(labels, minlength=len(numbers) + 1)[1:]

    posts, terms = db.frame("clusters/texts", posts=_POSTS_READ), {}
    if len(posts):
        # Imported here because it loads gensim, which a log of messages does not need.
        with one_import:
            from hazardrank.text.distinctive import distinctive_terms

        authors = community.model.accounts.get_indexer(posts["account"])
        terms = distinctive_terms(posts["text"].tolist(), authors, found.labels[authors])
    columns = {
        "cluster": numbers,
        "accounts": count(found.labels),
        "responses": count(source),
        "share_inside": count(source[source == target]) / np.maximum(count(source), 1),
        "repeatability": found.repeatability,
    }
    described = {
        kind: [terms.get((int(k), kind)) for k in numbers] for kind in ("words", "hashtags")
    }
    return pd.DataFrame(columns | described)
