"""Reading a large file reports progress, however the file is compressed."""

import numpy as np
import pandas as pd
import pytest

from hazardrank.readers.posts import read_posts
from hazardrank.readers.settings import Inputs
from tests.readers.saved import as_gzip, as_zip

COUNT = 20_000


def posts():
    words = np.random.default_rng(0).integers(2**60, size=(COUNT, 4))
    return pd.DataFrame(
        {
            "author": [f"member{k % 50}" for k in range(COUNT)],
            "created_at": pd.date_range("2020-01-01", periods=COUNT, freq="min").astype(str),
            "text": [" ".join(f"w{word:x}" for word in each) for each in words],
        }
    )


def write_zip(frame, path):
    parts = {"one.csv": frame[: COUNT // 2], "two.csv": frame[COUNT // 2 :]}
    path.write_bytes(as_zip({name: part.to_csv(index=False) for name, part in parts.items()}))


WRITERS = {
    "posts.csv": lambda frame, path: frame.to_csv(path, index=False),
    "posts.json": lambda frame, path: frame.to_json(path, orient="records"),
    "posts.jsonl.gz": lambda frame, path: path.write_bytes(
        as_gzip(frame.to_json(orient="records", lines=True).encode())
    ),
    "posts.zip": write_zip,
}


@pytest.mark.parametrize("name", WRITERS)
def test_progress_keeps_pace_with_the_posts(tmp_path, name):
    WRITERS[name](posts(), tmp_path / name)
    shares = []
    stream = read_posts(
        tmp_path / name, Inputs(), progress=lambda done, total: shares.append(done / total)
    )
    assert sum(1 for _ in stream) == COUNT
    assert shares == sorted(shares)
    assert shares[len(shares) // 2] == pytest.approx(0.55, abs=0.15)
    assert shares[-1] == pytest.approx(1, abs=0.01)
