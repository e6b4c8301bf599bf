import logging
import math
import os
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from scipy import sparse
from scipy.special import digamma

from benchmarks.lda import stock
from hazardrank.study.settings.topics import TopicSettings
from hazardrank.topics import kernel
from hazardrank.topics.bags import bags_of
from hazardrank.topics.coherence import coherences
from hazardrank.topics.lda import fit_lda
from hazardrank.topics.week import Week, find_topics, prepare
from tests.topics.texts import babble, on_subjects

pytestmark = pytest.mark.slow


def topics_of(texts, **settings):
    return find_topics(Week(texts, [TopicSettings(**settings)]))[0]


def test_the_kernels_dirichlet_expectation_is_scipys():
    weights = np.geomspace(0.05, 1e7, 3000, dtype=np.float32).reshape(-1, 3)
    exact = np.exp(digamma(weights.astype(float)) - digamma(weights.sum(axis=1, keepdims=True)))
    np.testing.assert_allclose(kernel.exp_dirichlet_expectation(weights), exact, rtol=2e-5)


@pytest.mark.parametrize("topics", [3, 10, 19])
def test_a_bag_is_inferred_alike_whatever_bags_are_beside_it(topics):
    random = np.random.default_rng(0)
    lengths = random.choice([1, 3, 8, 150], 90)
    counts = sparse.csr_array(random.poisson(lengths[:, None] / 200, (90, 200)) + np.eye(90, 200))
    corpus, alpha = kernel.Corpus.of(counts), np.full(topics, 0.1, np.float32)
    beta = random.dirichlet(np.full(200, 0.3), topics).astype(np.float32)
    start = random.gamma(100, 0.01, (90, topics)).astype(np.float32)
    together, alone = start.copy(), start.copy()
    expected = kernel.infer(corpus, beta, alpha, 50, 1e-3, together)
    each = [
        kernel.infer(corpus.chunk([b]), beta, alpha, 50, 1e-3, alone[b:][:1]) for b in range(90)
    ]
    np.testing.assert_array_equal(together, alone)
    np.testing.assert_allclose(expected, sum(each), rtol=1e-5, atol=1e-6)
    assert expected.sum() == pytest.approx(counts.sum(), rel=0.01)


@pytest.mark.parametrize(
    ("posts", "settings"),
    [
        (200, {}),
        (150, {"per_week": 5, "seed": 3}),
        (150, {"per_week": 6, "passes": 1}),
        (100, {"per_week": 60, "passes": 3}),
        (20, {"per_week": 1}),
        (2200, {"passes": 2}),  # more than one of gensim's chunks
    ],
)
def test_the_compiled_lda_finds_what_stock_gensim_finds(posts, settings):
    bags, settings = bags_of(babble(posts)), TopicSettings(**settings)
    ours, theirs = fit_lda(bags, settings), stock(bags, settings)()
    assert (np.abs(ours.mixes - theirs.mixes).max(axis=1) < 0.01).mean() >= 0.99
    assert np.abs(ours.word_counts - theirs.word_counts).sum() < 0.01 * theirs.word_counts.sum()


def test_lda_tells_subjects_apart_and_names_them():
    topics = topics_of(on_subjects(150), passes=10)
    pure = sum(np.bincount(topic.posts % 3).max() for topic in topics)
    assert pure > 0.95 * sum(len(topic.posts) for topic in topics)
    assert any({"harbour", "bridge"} <= set(topic.words[:4]) for topic in topics)


def test_a_post_joins_every_topic_that_reaches_the_threshold():
    texts = babble(200)
    bags = bags_of(texts)
    mixes = fit_lda(bags, TopicSettings()).mixes
    expected = {(bags.posts[bag], str(k)) for bag, k in np.argwhere(mixes >= 0.25)}
    assert {(post, topic.label) for topic in topics_of(texts) for post in topic.posts} == expected
    assert len(expected) > len(texts)
    np.testing.assert_allclose(mixes.sum(axis=1), 1)


@pytest.mark.parametrize("per_week", [1, 2, 4, 10])
def test_a_post_with_no_known_word_joins_no_topic(per_week):
    texts = ["", "@a https://t.example/x 👍", "it is what it is", *on_subjects(12)]
    joined = {post for topic in topics_of(texts, per_week=per_week) for post in topic.posts}
    assert joined == set(range(3, 15))


def test_a_retweet_joins_the_topics_of_the_post_that_it_repeats():
    texts = babble(150)
    for topic in topics_of([*texts, *(f"RT @someone: {text}" for text in texts)]):
        posts = set(topic.posts)
        assert {post + 150 for post in posts if post < 150} == posts - set(range(150))


def test_a_week_with_one_post_or_no_word_works():
    assert [list(topic.posts) for topic in topics_of(["The ferry is late"])] == [[0]]
    assert topics_of(["", "https://t.example/x"]) == []


def test_after_preparing_nothing_is_left_to_compile():
    prepare()
    topics_of(babble(50), per_week=7)
    assert len(kernel._iterate.signatures) == 1


def test_training_logs_no_warning(caplog):
    with caplog.at_level(logging.WARNING):
        topics_of(on_subjects(10))
    assert caplog.records == []


def test_coherence_is_the_mean_npmi_of_the_pairs():
    used = np.random.default_rng(0).random((37, 5)) < 0.5

    def npmi(a, b):
        both = (used[:, a] & used[:, b]).mean()
        return math.log(both / used[:, a].mean() / used[:, b].mean()) / -math.log(both)

    (found,) = coherences(sparse.csr_array(3 * used), [np.array([4, 0, 2])])
    assert found == pytest.approx(np.mean([npmi(a, b) for a, b in combinations([4, 0, 2], 2)]))


def test_coherence_runs_from_words_that_never_meet_to_words_that_always_do():
    counts = sparse.csr_array([[1, 1, 0, 1, 1], [0, 0, 1, 1, 1]])
    top_words = [np.array(words) for words in ([0, 2], [0, 3], [0, 1], [3, 4], [0])]
    assert coherences(counts, top_words) == [-1, 0, 1, 1, None]


def test_real_subjects_are_more_coherent_than_babble():
    def mean(texts):
        return np.mean([topic.coherence for topic in topics_of(texts, per_week=3)])

    assert mean(on_subjects(150)) > mean(babble(150)) + 0.2


def test_loops_compile_where_no_cache_can_be_written(tmp_path):
    # A file in the place of each cache folder stops root too, which permissions would not.
    for name in ("__pycache__", "home"):
        (tmp_path / name).touch()
    script = tmp_path / "loops.py"
    script.write_text(
        "from hazardrank.numerics.compiling import compiled\n"
        "double = compiled(lambda x: 2 * x)\n"
        "print(double(21), double.stats.cache_path)\n"
    )
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "home"))
    output = subprocess.check_output([sys.executable, script], env=os.environ | homes, text=True)
    assert output.split() == ["42", "None"]
