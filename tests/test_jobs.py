"""Pieces done two at a time."""

import threading

import pytest

import drmsim
from drmsim.kernels.pool import thread_count
from drmsim.study.jobs import pieces_in_pairs

pytestmark = pytest.mark.skipif(thread_count() < 2, reason="needs two cores")


class Meeting:
    """Its pieces end only when two are under way at once."""

    def __init__(self, failing=None):
        self.both, self.failing = threading.Barrier(2, timeout=10), failing

    def piece(self, index):
        self.both.wait()
        if index == self.failing:
            raise drmsim.InputError(f"piece {index}")
        return {"thread": threading.get_ident(), "threads": thread_count()}


def test_two_threads_share_the_cores_and_each_does_whole_groups():
    with drmsim.use_threads(2):
        done = dict(pieces_in_pairs(Meeting(), list(range(8)), list("aabbccdd")))
    threads = [done[index]["thread"] for index in range(8)]
    assert threads[::2] == threads[1::2]
    assert {piece["threads"] for piece in done.values()} == {1}


@pytest.mark.parametrize("failing", [0, 1])
def test_a_failure_in_either_thread_reaches_the_caller(failing):
    with pytest.raises(drmsim.InputError, match=f"piece {failing}"):
        list(pieces_in_pairs(Meeting(failing), list(range(4)), list("abcd")))


def test_a_sweep_is_the_same_on_one_thread():
    vary = {"instrument.iwa": "linear(60 mas, 90 mas, 4)", "planets.eta_true": [0.1, 0.3]}
    one, two = (drmsim.sweep("jwst_starshade", vary, 500, threads=n) for n in (1, 2))
    assert one.pdf.tobytes() == two.pdf.tobytes()
