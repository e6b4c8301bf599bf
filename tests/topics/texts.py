"""Made-up weeks of text."""

import random

from hazardrank.demo import wording


def on_subjects(count, subjects=3, seed=0):
    """Post i is on subject i modulo `subjects`."""
    rng = random.Random(seed)
    return [wording.statement(wording.SUBJECTS[i % subjects], rng) for i in range(count)]


def babble(count, seed=0):
    """Words at random, a few of them common: hard for LDA, so that small errors would show."""
    rng = random.Random(seed)
    words = [f"word{rank}" for rank in range(1, 400)]
    weights = [1 / rank for rank in range(1, 400)]
    return [" ".join(rng.choices(words, weights, k=rng.randint(1, 14))) for _ in range(count)]
