"""One LDA: gensim's, with its inner loops compiled."""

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

# gensim would say so for each week that is trained in fewer than ten steps, as five passes are.
logging.getLogger(LdaModel.__module__).addFilter(lambda line: "too few updates" not in line.msg)


class Fitted(NamedTuple):
    mixes: np.ndarray  # bags × topics: probabilities
    word_counts: np.ndarray  # topics × words: how often each topic is expected to have used each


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
    # Inference starts at random, but a retweet must land where the post that it repeats does.
    gamma = model.inference(corpus)[0][bags.first_duplicate].astype(float)
    return Fitted(gamma / gamma.sum(axis=1, keepdims=True), model.state.sstats)


class CompiledLda(LdaModel):
    """An LdaModel whose documents are row numbers of `counts`, which is bags × words.

    gensim still draws the random start, cuts the chunks and blends the updates, so the topics are
    LdaModel's own, to rounding.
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
        """LdaModel's step, less the topics and differences that it works out for its log."""
        self.state.blend(rho, other)
        self.expElogbeta = kernel.exp_dirichlet_expectation(self.state.get_lambda())
        if self.num_topics > 5:
            # LdaModel picks five topics to log at random, which moves every later draw.
            self.random_state.rand(self.num_topics)
        if not extra_pass:
            self.num_updates += other.numdocs
