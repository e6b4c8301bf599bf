"""A week's posts as bags of words: the corpus of its LDA."""

from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from hazardrank.text.spelling import HAS_VARIANT, commonest, standard
from hazardrank.text.stopwords import meaningful
from hazardrank.text.tokens import spaced_words


@dataclass(frozen=True)
class Bags:
    """One bag per post that has a word in the week's dictionary.

    The words and the order of the bags depend only on the texts, and not on their order, ids,
    authors or times.
    """

    words: list[str]  # each in the spelling that the most posts use
    counts: sparse.csr_array  # bags × words
    posts: np.ndarray  # for each bag, the index of its text
    first_duplicate: np.ndarray  # for each bag, the first bag with the same words

    def __len__(self) -> int:
        return len(self.posts)


def bags_of(texts: Sequence[str], ignored: Set[str] = frozenset()) -> Bags:
    """`ignored` holds further stop words, in their standard spelling."""
    words, counts, shown = _with_spellings_merged(*_counted(texts))
    known = _known(words, counts, ignored)
    counts = counts[:, list(known.values())]
    counts.sort_indices()
    # The bags are sorted by a hash of their words. This also shuffles the week, which is best for
    # gensim, because it learns from 2,000 bags at a time.
    hashes = counts @ np.random.RandomState(0).randint(2**63, size=len(known), dtype=np.int64)
    posts = np.flatnonzero(np.diff(counts.indptr))
    posts = posts[np.argsort(hashes[posts])]
    first_duplicate = np.searchsorted(hashes[posts], hashes[posts])
    return Bags([shown.get(word, word) for word in known], counts[posts], posts, first_duplicate)


def _counted(texts: Sequence[str]) -> tuple[pa.Array, sparse.csr_array]:
    """Every word, and texts × words. Arrow counts without the GIL, and makes no Python strings."""
    split = pc.ascii_split_whitespace(pa.array(map(spaced_words, texts), pa.large_string()))
    coded = split.flatten().dictionary_encode()
    counts = sparse.csr_array(
        (np.ones(len(coded), np.int32), np.array(coded.indices), np.array(split.offsets)),
        shape=(len(texts), len(coded.dictionary)),
    )
    counts.sum_duplicates()
    return coded.dictionary, counts


def _with_spellings_merged(
    written: pa.Array, counts: sparse.csr_array
) -> tuple[pa.Array, sparse.csr_array, dict[str, str]]:
    """The words in standard spelling, texts × those words, and the spellings to show for them."""
    if not pc.any(pc.match_substring_regex(written, HAS_VARIANT)).as_py():
        return written, counts, {}
    spellings = written.to_pylist()
    standards = [standard(word) for word in spellings]
    uses: dict[str, dict[str, int]] = defaultdict(dict)
    posts_using = np.bincount(counts.indices, minlength=len(spellings)).tolist()
    for word, spelling, posts in zip(standards, spellings, posts_using, strict=True):
        uses[word][spelling] = posts
    coded = pa.array(standards, pa.large_string()).dictionary_encode()
    merged = sparse.csr_array(
        (counts.data, np.array(coded.indices)[counts.indices], counts.indptr),
        shape=(counts.shape[0], len(coded.dictionary)),
    )
    merged.sum_duplicates()
    return coded.dictionary, merged, {word: commonest(each) for word, each in uses.items()}


def _known(words: pa.Array, counts: sparse.csr_array, ignored: Set[str]) -> dict[str, int]:
    """The week's dictionary, in alphabetical order, with each word's column in `counts`.

    A word that only one post uses cannot connect posts, so it is left out. But if the week is so
    small that half of its posts or more would then have no word, such words are kept.
    """
    posts_using = np.bincount(counts.indices, minlength=len(words))
    for least in (2, 1):
        columns = np.flatnonzero(posts_using >= least)
        candidates = words.take(columns).to_pylist()
        kept = meaningful(dict(zip(candidates, posts_using[columns].tolist(), strict=True)))
        column = dict(zip(candidates, columns.tolist(), strict=True))
        known = {word: column[word] for word in sorted(kept) if word not in ignored}
        is_known = np.zeros(len(words), np.int32)
        is_known[list(known.values())] = 1
        if 2 * np.count_nonzero(counts @ is_known) > counts.shape[0]:
            break
    return known
