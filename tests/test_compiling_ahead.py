"""A second process compiles the scheduler's kernel, and only ever saves time."""

import os
import subprocess
import sys
from importlib import import_module

import numba
import psutil
import pytest

import drmsim
from drmsim.kernels import ahead, cache
from drmsim.kernels.jit import kernel
from tests.conftest import COMMAND, started, wait_until
from tests.validation.common import plan_of

NAME = "drmsim.kernels.ranked.run_ranked"


@pytest.fixture
def empty_cache(folder, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: folder)
    monkeypatch.setattr(ahead, "thread_count", lambda: 2)


@pytest.mark.parametrize(
    ("scheduler", "mission"),
    [
        ("ranked", ["jwst_starshade"]),
        ("calendar", ["jwst_starshade", "survey.scheduler=calendar"]),
        ("campaign", ["hwo_campaign", "catalog.max_distance=5pc"]),
    ],
)
def test_the_blank_arguments_have_the_real_ones_types(scheduler, mission, monkeypatch):
    plan, given = plan_of(*mission), []
    module, name = import_module(f"drmsim.kernels.{scheduler}"), f"run_{scheduler}"
    monkeypatch.setattr(module, name, lambda _, *arguments: given.append(numba.typeof(arguments)))
    drmsim.run(plan, 1)
    assert given == [numba.typeof(ahead.blank_arguments(scheduler))]


def test_the_other_process_fills_the_cache(folder, empty_cache, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder))
    (folder / "numba.py").write_text("raise SystemExit(1)")  # the user's own files are not imported
    with ahead.compiling_ahead("ranked"):
        assert cache.made_elsewhere[NAME].wait() == 0
    assert len(list(folder.glob(f"drmsim/*/{NAME}-*.bin"))) == 1


def test_it_ends_with_the_command(empty_cache):
    with pytest.raises(KeyError), ahead.compiling_ahead("ranked"):
        process = cache.made_elsewhere[NAME]
        raise KeyError
    assert process.poll() not in (None, 0)


def test_none_is_started_for_one_thread_or_a_kept_kernel(folder, empty_cache, monkeypatch):
    with ahead.compiling_ahead("ranked"):
        assert list(cache.made_elsewhere) == [NAME]
    (folder / f"{NAME}-0.bin").touch()
    with ahead.compiling_ahead("ranked"):
        assert cache.made_elsewhere == {}
    monkeypatch.setattr(ahead, "thread_count", lambda: 1)
    with ahead.compiling_ahead("calendar"):
        assert cache.made_elsewhere == {}


def triple(x):
    return 3 * x


def test_a_kernel_waits_for_it_and_is_compiled_if_it_failed(empty_cache, monkeypatch):
    failing = subprocess.Popen([sys.executable, "-c", "raise SystemExit(3)"])
    monkeypatch.setitem(cache.made_elsewhere, f"{__name__}.triple", failing)
    assert (kernel(triple)(2), failing.returncode) == (6, 3)


@pytest.mark.skipif(ahead.thread_count() < 2, reason="needs two cores")
def test_it_ends_with_a_command_that_is_told_to_stop(folder):
    empty = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    with started(*COMMAND, "run", "hwo_campaign", env=empty) as job:
        assert any("Compiling" in line for line in job.stderr)
        (other,) = psutil.Process(job.pid).children()
        job.terminate()
        wait_until(lambda: _has_ended(other), timeout_s=3)


def _has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
