"""Fit one LDA with gensim, using our compiled inner loops."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from gensim.models.ldamodel import LdaModel, LdaState
from gensim.utils import FakeDict
from scipy import sparse

from hazardrank.study.settings.topics import TopicSettings
from hazardrank.topics import kernel
from hazardrank.topics.bags import Bags

# gensim logs this for each week that is trained in fewer than ten updates, as with five passes.
logging.getLogger(LdaModel.__module__).addFilter(lambda line: "too few updates" not in line.msg)


class Fitted(NamedTuple):
    mixes: np.ndarray  # bags × topics: probabilities
    word_counts: np.ndarray  # topics × words: the expected count of each word in each topic


def fit_lda(bags: Bags, settings: TopicSettings) -> Fitted:
    model = CompiledLda(bags.counts, **gensim_options(bags, settings))
    return trained(model, range(len(bags)), bags)


def gensim_options(bags: Bags, settings: TopicSettings) -> dict[str, Any]:
    """LdaModel's arguments. Perplexity, which it would compute only to log, is switched off."""
    return {
        "id2word": FakeDict(len(bags.words)),
        "num_topics": settings.per_week,
        "passes": settings.passes,
        "random_state": settings.seed,
        "eval_every": None,
    }


def trained(model: LdaModel, corpus: Sequence[Any], bags: Bags) -> Fitted:
    model.update(corpus)
    # Inference starts at random, but a retweet must get the same topics as the post it repeats.
    gamma = model.inference(corpus)[0][bags.first_duplicate].astype(float)
    return Fitted(gamma / gamma.sum(axis=1, keepdims=True), model.state.sstats)


class CompiledLda(LdaModel):
    """An LdaModel whose documents are row numbers of `counts`, which is bags × words.

    gensim still draws the random start, splits the corpus into chunks and blends the updates, so
    the topics equal those of LdaModel up to rounding.
    """

    def __init__(self, counts: sparse.csr_array, **options: Any) -> None:
        # gensim's default prior, which it would build word by word.
        eta = np.full(counts.shape[1], 1 / options["num_topics"], np.float32)
        super().__init__(eta=eta, **options)
        self._corpus = kernel.Corpus.of(counts)

    def inference(
        self, chunk: Sequence[int], collect_sstats: bool = False
    ) -> tuple[np.ndarray, np.ndarray | None]:
        # The draw that LdaModel.inference makes.
        gamma = self.random_state.gamma(100.0, 1 / 100, (len(chunk), self.num_topics))
        gamma = gamma.astype(self.dtype)
        corpus = self._corpus.chunk(chunk)
        expected = kernel.infer(
            corpus, self.expElogbeta, self.alpha, self.iterations, self.gamma_threshold, gamma
        )
        return gamma, expected if collect_sstats else None

    def do_mstep(self, rho: float, other: LdaState, extra_pass: bool = False) -> None:
        """LdaModel's M step, without the topics and differences that it computes only to log."""
        self.state.blend(rho, other)
        self.expElogbeta = kernel.exp_dirichlet_expectation(self.state.get_lambda())
        if self.num_topics > 5:
            # LdaModel picks five random topics to log. Draw too, so that later draws are equal.
            self.random_state.rand(self.num_topics)
        if not extra_pass:
            self.num_updates += other.numdocs
