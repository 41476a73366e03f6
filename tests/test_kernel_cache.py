"""A fault in the cache costs a recompile and nothing more."""

import errno
import shutil
from pathlib import Path

import numpy as np
import pytest

from drmsim.base.files import source_digest
from drmsim.kernels import cache
from drmsim.kernels.jit import kernel, parallel_kernel


def double(x):
    return 2 * x


def double_in_place(thread, values):
    values[thread] *= 2


def compiles(value=21):
    """Whether a new process would have had to compile."""
    fresh = kernel(double)
    assert fresh(value) == 2 * value
    return bool(fresh.stats.cache_misses)


@pytest.fixture(autouse=True)
def kept(folder, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: folder / "cache")
    return folder / "cache"


def flipped(content):
    at = content.index(b"\x7fELF") + 100
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


@pytest.mark.parametrize(
    "damage", [lambda c: b"", lambda c: c[: len(c) // 2], lambda c: bytes(len(c)), flipped]
)
def test_a_damaged_file_is_compiled_again_once(kept, damage):
    assert (compiles(), compiles()) == (True, False)
    (file,) = kept.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert (compiles(), compiles()) == (True, False)


def test_code_for_other_types_is_never_used(kept):
    assert (compiles(21), compiles(0.25), compiles(21)) == (True, True, False)
    shutil.copy(*kept.iterdir())
    assert compiles(21) + compiles(0.25) == 1


def test_a_full_disk_is_named_once(kept, monkeypatch, caplog):
    def full(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert (compiles(), compiles()) == (True, True)
    assert caplog.text.count(f"{kept} (No space left on device)") == 1
    assert list(kept.iterdir()) == []


def test_a_parallel_kernel_tells_types_and_layouts_apart():
    both = parallel_kernel(double_in_place)
    for values in (np.arange(1, 3), np.arange(1.0, 3.0), np.array([1, 9, 2])[::2]):
        both(2, values)
        assert values.tolist() == [2, 4]


def test_line_endings_do_not_change_a_digest_of_sources(folder):
    digests = []
    for content in (b"a\nb\n", b"a\r\nb\r\n", b"a\nc\n"):
        (folder / "one.py").write_bytes(content)
        digests.append(source_digest(folder, "*.py"))
    assert digests[0] == digests[1] != digests[2]
