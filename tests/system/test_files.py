"""Files that several runs write, and files that are far larger than they seem."""

import gzip
import os
import tracemalloc

import pytest

from gpuqp.errors import InputError
from gpuqp.problems import read_instance
from gpuqp.system import files
from gpuqp.system.text import Text

pytestmark = pytest.mark.host


def test_overlapping_writers_each_replace_the_whole_file(tmp_path):
    path = tmp_path / "result"
    with files.writing(path) as first:
        first.write(b"first")
        with files.writing(path) as second:
            second.write(b"second")
            assert files.why_unwritable(path) is None
        assert path.read_bytes() == b"second"
    assert path.read_bytes() == b"first" and list(tmp_path.iterdir()) == [path]


def test_what_a_killed_writer_has_left_goes_in_time(tmp_path):
    old, recent = (tmp_path / f".result.{digit * 12}.partial" for digit in "01")
    old.touch()
    recent.touch()
    os.utime(old, (0, 0))
    assert files.why_unwritable(tmp_path / "result") is None
    assert list(tmp_path.iterdir()) == [recent]


@pytest.mark.parametrize(("limit", "cause"), [(100 << 20, "larger than"), (20 << 20, "about")])
def test_a_file_that_unpacks_beyond_the_limit_is_refused_in_little_memory(tmp_path, limit, cause):
    path = tmp_path / "zeros.gz"
    path.write_bytes(gzip.compress(b"0 " * (1 << 20)) * 100)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"zeros.gz: {cause}"):
            Text.read(str(path), limit=limit)
        assert tracemalloc.get_traced_memory()[1] < 10 << 20
    finally:
        tracemalloc.stop()


def test_a_million_digits_and_a_letter_are_refused(tmp_path):
    """In quadratic time this would take hours."""
    path = tmp_path / "digits"
    path.write_text(f"2 2\n{'7' * 10**6}x\n")
    with pytest.raises(InputError, match="line 2"):
        read_instance(str(path), "scp")
