"""The kernels' threads, as a program that calls drmsim sees them."""

import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import drmsim
from drmsim.base.threads import default_threads
from drmsim.kernels.pool import _Pool, share_out
from tests.conftest import assert_same_drms
from tests.validation.common import plan_of

HOST = """
import os, threading, numba, drmsim
import drmsim.base.threads
from drmsim.kernels.pool import thread_count
drmsim.base.threads.granted_cpus = lambda: 4
ours = lambda: sum(thread.name == "drmsim" for thread in threading.enumerate())
work = lambda: drmsim.run(drmsim.precompute(drmsim.load_mission()), 1000)["visits"].sum()

before = len(os.listdir("/proc/self/task"))
with drmsim.use_threads(1):
    expected = work()
os.environ["OMP_NUM_THREADS"] = "1"
assert work() == expected
del os.environ["OMP_NUM_THREADS"]
assert thread_count() == 4
assert len(os.listdir("/proc/self/task")) == before and not numba.np.ufunc.parallel._is_initialized

numba.set_num_threads(2)
assert (work(), ours()) == (expected, 1)
with drmsim.use_threads(3):
    assert (work(), ours(), numba.get_num_threads()) == (expected, 2, 2)

if os.fork() == 0:
    os._exit((work(), ours()) != (expected, 1))
assert os.wait()[1] == 0
"""


def test_a_hosts_limits_hold_one_thread_starts_no_pool_and_a_fork_works(results):
    env = os.environ | {"NUMBA_NUM_THREADS": "4", "OPENBLAS_NUM_THREADS": "1"}
    env.pop("OMP_NUM_THREADS", None)
    subprocess.run([sys.executable, "-c", HOST], env=env, check=True, timeout=200)


@pytest.mark.parametrize(
    ("text", "threads"), [("3", 3), (" 2,1", 2), ("99", 8), ("0", 8), ("", 8), ("many", 8)]
)
def test_omp_num_threads_only_lowers_the_default(monkeypatch, text, threads):
    monkeypatch.setattr("drmsim.base.threads.granted_cpus", lambda: 8)
    monkeypatch.setenv("OMP_NUM_THREADS", text)
    assert default_threads() == threads


def test_more_threads_than_work_give_the_same_arrays(monkeypatch):
    monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", 7)
    for plan in (plan_of("jwst_starshade"), plan_of("jwst_fuel")):
        assert_same_drms(drmsim.run(plan, 70, threads=7), drmsim.run(plan, 70, threads=1))
    plans = []
    for threads in (1, 7):
        with drmsim.use_threads(threads):
            plans.append(drmsim.precompute(drmsim.load_mission()))
    assert np.array_equal(plans[0].targets.completeness, plans[1].targets.completeness)


def test_shares_run_side_by_side_and_an_error_reaches_the_caller():
    all_there = threading.Barrier(3, timeout=30)
    share_out(lambda thread: all_there.wait(), 3)
    with pytest.raises(ZeroDivisionError):
        share_out(lambda thread: 1 / (thread - 2), 3)


def test_the_caller_does_the_work_if_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    done = []
    _Pool().run(done.append, 3)
    assert done == [0, 1, 2]
