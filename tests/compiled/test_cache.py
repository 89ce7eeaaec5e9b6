"""Whatever is wrong with the cache of compiled code costs a recompile and nothing else."""

import pytest

from tests.support.processes import python

pytestmark = pytest.mark.host

PROBE = """
import numpy as np
from gpuqp.backend.cpu.gram import pack_triangle
out = np.zeros(3)
pack_triangle(np.array([[1.0, 2], [2, 3]]), out)
assert out.tolist() == [1, 2, 3]
print("loaded" if pack_triangle.stats.cache_hits else "compiled", end="")
"""
DAMAGES = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "one bit": lambda content: content[:-200] + bytes([content[-200] ^ 1]) + content[-199:],
}


def probe(folder, **environment):
    done = python("-c", PROBE, NUMBA_CACHE_DIR=folder, **environment)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_entry_is_compiled_again(tmp_path, damage):
    assert probe(tmp_path) == "compiled"
    (entry,) = tmp_path.rglob("*pack_triangle*")
    entry.write_bytes(DAMAGES[damage](entry.read_bytes()))
    assert [probe(tmp_path), probe(tmp_path)] == ["compiled", "loaded"]


def test_an_unwritable_folder_gives_way_to_a_private_one(tmp_path):
    (tmp_path / "file").touch()
    runs = [probe(tmp_path / "file" / "cache", TMPDIR=tmp_path) for _ in range(2)]
    assert runs == ["compiled", "loaded"]
