"""numba's cache, after a crash or a sync tool has damaged it."""

import numba
import pytest

from hazardrank.numerics.compiling import compiled


def fresh():
    """The same function each time, as a new process would find it."""

    def double(x):
        return 2 * x

    return compiled(double)


def holed(content, start):
    return content[:start] + bytes(16) + content[start + 16 :]


DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    # In a data file this lies within the machine code, where unpickling notices nothing.
    "holed": lambda content: holed(content, max(content.find(b"\x7fELF"), 0) + 64),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_compiled_again_and_replaced(tmp_path, monkeypatch, suffix, damage):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert fresh()(2) == 4
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    for hits in (0, 1):
        function = fresh()
        assert function(3) == 6 and function.stats.cache_hits.total() == hits
