"""The Senate's weekly LDA, against gensim's LdaModel as it comes.

Both sides get the same bags, arguments and seed, and run on one thread of one process. Only
training and inference are timed. Neither side computes the perplexity that LdaModel logs by
default, which would double the stock time.
"""

import time
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.harness import Bench, Row, Timing, isolated
from hazardrank.study.loading import load_study
from hazardrank.study.settings.topics import TopicSettings
from hazardrank.warehouse.connect import open_warehouse

if TYPE_CHECKING:
    from hazardrank.topics.bags import Bags
    from hazardrank.topics.lda import Fitted

# Given a week, makes its corpus and returns the work to be timed.
Engine = Callable[["Bags", TopicSettings], Callable[[], "Fitted"]]


def measure(bench: Bench) -> Iterator[Row]:
    theirs, ours = stock_lda(bench), _timing(bench, _compiled)
    ratio = theirs.seconds / ours.seconds
    yield Row(
        "Weekly LDA of the Senate study against stock gensim, one core each",
        "15× faster",
        f"{ratio:.0f}× ({ours.seconds:.1f} s against {theirs.seconds:.0f} s), "
        f"{ours.peak_mb:.0f} MB against {theirs.peak_mb:.0f} MB",
        ratio >= 15,
    )
    differ = int((theirs.value != ours.value).any(axis=1).sum())
    same = 1 - differ / len(ours.value)
    yield Row(
        "Posts that join the same topics as under stock gensim",
        "99%",
        f"{same:.2%} (all but {differ:,} of {len(ours.value):,})",
        same >= 0.99,
    )


def stock_lda(bench: Bench) -> Timing:
    """Stock gensim on every week of the Senate study, measured once for all benchmarks."""
    if "stock_lda" not in bench.shared:
        bench.shared["stock_lda"] = _timing(bench, stock)
    return bench.shared["stock_lda"]


def stock(bags: "Bags", settings: TopicSettings) -> Callable[[], "Fitted"]:
    from gensim.models import LdaModel

    from hazardrank.topics.lda import gensim_options, trained

    pairs = list(zip(bags.counts.indices.tolist(), bags.counts.data.tolist(), strict=True))
    corpus = [pairs[start:end] for start, end in pairwise(bags.counts.indptr)]
    return lambda: trained(LdaModel(**gensim_options(bags, settings)), corpus, bags)


def _compiled(bags: "Bags", settings: TopicSettings) -> Callable[[], "Fitted"]:
    from hazardrank.topics.lda import fit_lda

    return lambda: fit_lda(bags, settings)


def _timing(bench: Bench, engine: Engine) -> Timing:
    """The value says, for each post with a known word and each topic, whether it joined."""
    settings = load_study(bench.senate / "study.toml").topics
    whole = isolated(_every_week, bench.senate_warehouse("classify"), settings, engine)
    seconds, joins = whole.value
    return Timing(seconds, whole.peak_mb, joins)


def _every_week(
    warehouse: Path, settings: TopicSettings, engine: Engine
) -> tuple[float, np.ndarray]:
    """The first week's time includes compiling the kernel, or loading it from the cache."""
    from hazardrank.topics.bags import bags_of

    seconds, joins = 0.0, []
    with open_warehouse(warehouse, read_only=True) as db, threadpool_limits(1):
        for week, *_ in db.rows("topics/weeks"):
            if bags := bags_of([text for _, text in db.rows("topics/posts", weeks=[week])]):
                work = engine(bags, settings)
                started = time.perf_counter()
                mixes = work().mixes
                seconds += time.perf_counter() - started
                joins.append(mixes >= settings.threshold)
    return seconds, np.concatenate(joins)
