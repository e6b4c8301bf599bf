"""gensim's LDA with a compiled E step."""

from typing import Any

import numpy as np
from gensim.models import LdaModel

from hazardrank.topics.kernel import infer


class FastLda(LdaModel):
    def inference(self, chunk: Any, collect_sstats: bool = False) -> Any:
        gamma = self.random_state.gamma(100.0, 0.01, (len(chunk), self.num_topics))
        gamma = gamma.astype(self.dtype)
        starts = np.cumsum([0, *map(len, chunk)])
        words = np.array([word for bag in chunk for word, _ in bag])
        counts = np.array([count for bag in chunk for _, count in bag], dtype=self.dtype)
        beta = np.ascontiguousarray(self.expElogbeta.T)
        sstats = np.zeros_like(beta)
        infer(
            starts,
            words,
            counts,
            beta,
            self.alpha,
            gamma,
            sstats,
            self.iterations,
            self.gamma_threshold,
        )
        return gamma, (sstats * beta).T
