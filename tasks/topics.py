"""The topics stage: put each week's posts into topics."""

import logging
from collections import Counter
from datetime import date
from typing import Any

import pandas as pd

from hazardrank.topics import tokens
from hazardrank.topics.settings import TopicSettings
from hazardrank.warehouse import Warehouse
from tasks.context import Context


def run(db: Warehouse, context: Context) -> str:
    settings = context.study.topics
    logging.getLogger("gensim").setLevel(logging.ERROR)
    posts = db.frame("topics/posts", first=date.min, last=date.max)
    seeds = settings.extra_seeds + 1 if settings.method == "lda" else 1
    topics, members = [], []
    for week, rows in posts.groupby("week"):
        for replicate in range(seeds):
            found = _topics(list(rows["post_id"]), list(rows["text"]), settings, replicate)
            for label, words, joined in found:
                topic = f"{week:%Y-%m-%d}/{label}"
                topics.append((replicate, topic, week, len(joined), words))
                members += [(replicate, post, topic, share) for post, share in joined]
    db.replace(
        "core_topics",
        pd.DataFrame(topics, columns=["replicate", "topic", "week", "posts", "words"]),
    )
    db.replace(
        "core_post_topics",
        pd.DataFrame(members, columns=["replicate", "post_id", "topic", "probability"]),
    )
    return f"{len(topics) // seeds:,} topics"


def _topics(ids: list[str], texts: list[str], settings: TopicSettings, replicate: int) -> Any:
    if settings.method == "week":
        return [("all", ["all"], [(post, 1.0) for post in ids])]
    if settings.method == "hashtags":
        tagged: dict[str, list[tuple[str, float]]] = {}
        for post, text in zip(ids, texts, strict=True):
            for tag in tokens.hashtags(text):
                tagged.setdefault(f"#{tag}", []).append((post, 1.0))
        return [(tag, [tag], joined) for tag, joined in sorted(tagged.items())]
    from gensim.corpora import Dictionary

    from hazardrank.topics.lda import FastLda

    documents = list(map(tokens.words, texts))
    seen = Counter(word for document in documents for word in set(document))
    kept = [[word for word in document if seen[word] > 1] for document in documents]
    known = sorted((bag, post) for bag, post in zip(kept, ids, strict=True) if bag)
    if not known:
        return []
    dictionary = Dictionary(bag for bag, _ in known)
    corpus = [dictionary.doc2bow(bag) for bag, _ in known]
    model = FastLda(
        corpus,
        settings.per_week,
        dictionary,
        passes=settings.passes,
        eval_every=None,
        random_state=settings.seed + replicate,
    )
    gamma = model.inference(corpus)[0]
    mix = gamma / gamma.sum(axis=1, keepdims=True)
    found = [
        (
            k,
            [word for word, _ in model.show_topic(k)],
            [
                (known[d][1], float(mix[d, k]))
                for d in (mix[:, k] >= settings.threshold).nonzero()[0]
            ],
        )
        for k in range(settings.per_week)
    ]
    return [topic for topic in found if topic[2]]
