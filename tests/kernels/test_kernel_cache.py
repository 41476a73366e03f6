"""Compiled kernels are kept between runs, and a fault in that cache costs only a compilation."""

import ast
import os
import resource
import shutil
import signal
import subprocess
import sys

import numba
import pytest

from drmsim.base.bundled import PACKAGE
from drmsim.base.files import source_digest
from drmsim.kernels.runtime import jit


def double(x):
    return 2 * x


def compiles(value=21):
    """Return whether a new process would have had to compile the kernel."""
    fresh = jit.kernel(double)
    assert fresh(value) == 2 * value
    return bool(fresh.compiled.stats.cache_misses)


@pytest.fixture(autouse=True)
def cache(folder, monkeypatch):
    monkeypatch.setattr(jit, "cache_folder", lambda: folder / "cache")
    return folder / "cache"


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "checksum"])
@pytest.mark.parametrize(
    "damage", [lambda c: b"", lambda c: c[: len(c) // 2], lambda c: bytes(len(c)), flip_a_bit]
)
def test_a_damaged_file_is_compiled_again_once(cache, pattern, damage):
    assert (compiles(), compiles()) == (True, False)
    (file,) = cache.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert (compiles(), compiles()) == (True, False)


def test_code_for_other_types_is_never_used(cache):
    assert (compiles(21), compiles(0.25), compiles(21)) == (True, True, False)
    shutil.copy(*cache.rglob("*.nbc"))
    assert compiles(21) and compiles(0.25)


def test_with_no_writable_folder_a_kernel_is_compiled_each_time(monkeypatch):
    monkeypatch.setattr(jit, "cache_folder", lambda: None)
    assert (compiles(), compiles()) == (True, True)


def test_the_users_own_cache_folder_is_left_alone(cache, monkeypatch):
    for users_folder in ("", "theirs"):
        monkeypatch.setattr(numba.config, "CACHE_DIR", users_folder)
        compiles()
        assert users_folder == numba.config.CACHE_DIR
    assert not (cache.parent / "theirs").exists()


def python(script, folder, **options):
    (folder / "script.py").write_text(script)
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "script.py"]
    return subprocess.run(command, env=env, capture_output=True, text=True, check=True, **options)


def test_a_full_disk_is_named_once(folder):
    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    script = (
        "from drmsim.kernels.runtime.jit import kernel\n"
        "def double(x): return 2 * x\n"
        "def halve(x): return x / 2\n"
        "print(kernel(double)(21), kernel(halve)(21))\n"
    )
    full = python(script, folder, preexec_fn=fill_disk)
    assert full.stdout == "42 10.5\n"
    assert len(full.stderr.splitlines()) == full.stderr.count("set NUMBA_CACHE_DIR") == 1
    assert python(script, folder).stdout == "42 10.5\n"


def test_an_edit_to_a_function_in_a_subfolder_changes_what_a_cached_kernel_does(folder):
    shutil.copytree(PACKAGE, folder / "drmsim", ignore=shutil.ignore_patterns("data", "*.pyc"))
    source = folder / "drmsim/kernels/deep/down/answer.py"
    source.parent.mkdir(parents=True)
    script = (
        "from drmsim.kernels.deep.down.answer import answer\n"
        "from drmsim.kernels.runtime.jit import kernel\n"
        "@kernel\n"
        "def ask(): return answer()\n"
        "print(ask(), len(ask.compiled.stats.cache_hits))\n"
    )
    (folder / "asking.py").write_text(script)  # written once: Numba notices edits to this file
    outputs = []
    for value in (1, 1, 2):
        source.write_text(
            f"from drmsim.kernels.runtime.jit import helper\n"
            f"@helper\ndef answer(): return {value}\n"
        )
        outputs.append(python("import asking", folder).stdout)
    assert outputs == ["1 0\n", "1 1\n", "2 0\n"]


def test_line_endings_do_not_change_a_digest_of_sources(folder):
    digests = []
    for content in (b"a\nb\n", b"a\r\nb\r\n", b"a\nc\n"):
        (folder / "one.py").write_bytes(content)
        digests.append(source_digest(folder, "*.py"))
    assert digests[0] == digests[1] != digests[2]


def test_only_the_documented_parts_of_numba_are_used():
    documented = {
        "numba",
        "numba.__version__",
        "numba.carray",
        "numba.types",
        "numba.extending.overload",
        "numba.extending",
        "numba.extending.intrinsic",
    }
    documented |= {"numba.extending.register_jitable", "numba.config", "numba.njit", "numba.prange"}
    documented |= {"numba.get_num_threads", "numba.set_num_threads", "numba.threading_layer"}
    used = set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                used |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                used |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                used.add(f"{node.value.id}.{node.attr}")
    of_numba = {name for name in used if name.partition(".")[0] == "numba"}
    assert "numba.prange" in of_numba
    assert of_numba <= documented
