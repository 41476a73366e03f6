"""With NUMBA_DISABLE_JIT=1 the kernels run as plain Python, for stepping through in a debugger."""

import os

import numpy as np
import pytest

import drmsim
from tests.conftest import real_cli

SMALL_MISSION = """
extends: jwst_starshade
catalog: {max_distance: 4 pc}
planets: {eta_true: 0.9}
survey: {max_visits: 8}
sampling: {n_planets: 256}
"""
DATED = "calendar: {duration: 2 yr, pacing: false, n_planets: 256}\n"


@pytest.mark.parametrize("scheduler", ["ranked", "calendar", "campaign"])
def test_a_small_mission_makes_the_same_visits_as_when_compiled(folder, cli, scheduler):
    (folder / "small.yaml").write_text(SMALL_MISSION + DATED * (scheduler != "ranked"))
    command = ["run", "small.yaml", f"--set=survey.scheduler={scheduler}", "--n-drm", 6]
    plain = real_cli(*command, "-o", "plain.h5", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert plain.status == 0 and "Compiling" not in plain.err, plain.err
    assert cli(*command, "-o", "compiled.h5").status == 0
    with drmsim.load("plain.h5") as ours, drmsim.load("compiled.h5") as compiled:
        assert compiled["discoveries"].any()
        for name in ("discoveries", "visits", "observing_time_s", "probability_sum"):
            assert np.allclose(ours[name], compiled[name], rtol=1e-3), name
