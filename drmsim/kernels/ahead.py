"""Compiling a scheduler's kernel on a second core, while the first compiles those that plan.

Numba compiles one function at a time in a process, so this takes another process. The two meet in
the kernel cache. If the other one fails, the kernel is just compiled when it is needed.
"""

import gc
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from drmsim.base.arrays import Array
from drmsim.kernels import campaign_layout, layout
from drmsim.kernels.cache import is_missing, made_elsewhere
from drmsim.kernels.pool import thread_count


@contextmanager
def compiling_ahead(scheduler: str) -> Iterator[None]:
    """The other process does not outlast the block."""
    name = f"drmsim.kernels.{scheduler}.run_{scheduler}"
    if thread_count() > 1 and is_missing(name):
        command = [sys.executable, "-P", "-m", __name__, scheduler]  # -P: not the user's folder
        with suppress(OSError):
            made_elsewhere[name] = subprocess.Popen(
                command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
    try:
        yield
    finally:
        stop_compiling()
        if process := made_elsewhere.pop(name, None):
            process.wait()


def stop_compiling() -> None:
    """Any thread may call this, as a process does that is about to exit without unwinding."""
    for process in list(made_elsewhere.values()):
        process.kill()


def _blank(dtype: DTypeLike, dimensions: int = 1) -> Array:
    return np.empty((0,) * dimensions, dtype)


def blank_arguments(scheduler: str) -> tuple[Any, ...]:
    """Arguments with no content, of the types that the scheduler gives its kernel."""
    draws = layout.Draws(_blank(float), np.uint64(0), 0)
    lanes = layout.Lanes(
        _blank(layout.LANE_DRMS, 2), _blank(layout.LANE_STAR, 2), _blank("i8", 4), _blank("i8", 2)
    )
    if scheduler == "ranked":
        ranking = layout.Ranking(_blank(layout.LISTED_VISIT), _blank(layout.RANKED_STAR), 0, 0.0)
        return ranking, draws, lanes, _blank(layout.RANKED_DRM)
    if scheduler == "calendar":
        return _for_calendar(draws, lanes)
    return _for_campaign(draws, lanes)


def _for_calendar(draws: layout.Draws, lanes: layout.Lanes) -> tuple[Any, ...]:
    schedule = layout.Schedule(
        _blank(layout.CALENDAR_RULES), _blank(layout.CALENDAR_STAR), _blank(float, 2)
    )
    planets = layout.DatedPlanets(
        _blank(layout.ORBITS), _blank("f4", 2), _blank("f4", 2), _blank("u1", 2)
    )
    work = layout.CalendarWork(
        progress=_blank(layout.CALENDAR_PROGRESS, 2),
        board=_blank(layout.BOARD, 2),
        states=_blank(layout.CALENDAR_STATE, 2),
        in_play=_blank(layout.IN_PLAY, 3),
        first_visits=_blank(layout.FIRST_VISIT, 3),
        after_first=_blank(layout.IN_PLAY, 3),
        sky=_blank(layout.SKY, 2),
        counts=_blank(layout.COUNTS, 2),
        record=_blank(layout.DATED_VISIT, 2),
        by_time=_blank("i8", 2),
        planets_seen=_blank("i8", 3),
    )
    return schedule, planets, draws, lanes, work, _blank(layout.CALENDAR_DRM)


def _for_campaign(draws: layout.Draws, lanes: layout.Lanes) -> tuple[Any, ...]:
    campaign = campaign_layout.Campaign(
        rules=_blank(campaign_layout.CAMPAIGN_RULES),
        targets=_blank(campaign_layout.CAMPAIGN_STAR),
        windows=_blank(float, 2),
        completeness=_blank(float, 2),
        edges=_blank("f4", 3),
        noise=_blank("f4", 4),
    )
    nature = campaign_layout.Nature(_blank(layout.ORBITS), 0, 0, _blank(float))
    universe = campaign_layout.Universe(
        stars=_blank(campaign_layout.TRUE_STAR, 2),
        planets=_blank(campaign_layout.TRUE_PLANET, 2),
        orbits=_blank(campaign_layout.ORBIT, 2),
    )
    known = campaign_layout.Knowledge(
        progress=_blank(campaign_layout.PROGRESS, 2),
        stars=_blank(campaign_layout.KNOWN_STAR, 2),
        board=_blank(layout.BOARD, 2),
        candidates=_blank(campaign_layout.CANDIDATE, 2),
        orbits=_blank(campaign_layout.ORBIT, 2),
        pending=_blank("i8", 2),
        trials=_blank(float, 3),
        record=_blank(campaign_layout.CAMPAIGN_VISIT, 2),
    )
    tallies = campaign_layout.StageTallies(_blank("i8", 3), _blank("i8", 3))
    out = _blank(campaign_layout.CAMPAIGN_DRM)
    return campaign, nature, draws, lanes, universe, known, tallies, out


def _compile(scheduler: str) -> None:
    kernel = getattr(import_module(f"drmsim.kernels.{scheduler}"), f"run_{scheduler}")
    kernel(0, *blank_arguments(scheduler))  # with no threads, none of it runs


if __name__ == "__main__":
    gc.set_threshold(100_000)  # as in the command itself
    _compile(sys.argv[1])
