"""A command that falls back on a saved file says so if that passes over mission.yaml."""

import os
import re
from pathlib import Path

import pytest

WARNING = "mission.yaml is not used"
FEW = ("--n-drm", 20)


@pytest.fixture
def new_mission(cli):
    """Make a plan of a bundled mission, and then a mission.yaml of another."""
    assert cli("precompute", "brown_soummer_2010", "--set", "sampling.n_planets=1024").status == 0
    Path("mission.yaml").write_text(
        "extends: jwst_starshade\nname: Mine\nsampling: {n_planets: 1024, n_drm: 20}\n"
    )


def advice(outcome):
    assert outcome.status == 0
    return re.search(f"{WARNING}.*`drmsim (.*)`", outcome.err)[1].split()


@pytest.mark.parametrize("command", [("run", *FEW), ("report",)])
@pytest.mark.parametrize("has_results", [False, True])
def test_the_advice_uses_the_new_mission(cli, new_mission, command, has_results):
    if has_results:
        cli("run", "plan.h5", *FEW)
    warned = cli(*command)
    assert "brown_soummer_2010" in warned.err
    assert cli(*advice(warned)).status == 0
    report = cli("report", "--format", "json")
    assert report.json["name"] == "Mine"
    assert WARNING not in report.err


def test_a_setting_does_not_hide_the_warning(cli, new_mission):
    assert WARNING in cli("run", *FEW, "--set", "survey.max_visits=5").err


def test_there_is_no_warning_for_a_named_file_or_a_plan_of_that_mission(cli, new_mission):
    assert WARNING not in cli("run", "plan.h5", *FEW).err + cli("report", "results.h5").err
    cli("precompute")
    assert WARNING not in cli("run").err + cli("report").err


def test_a_sweep_takes_the_new_mission_and_report_points_to_it(cli, new_mission):
    os.utime("plan.h5", (0, 0))
    assert "Mission: mission.yaml" in cli("sweep", "--vary", "survey.max_visits=5,9", *FEW).err
    assert "`drmsim report sweep.h5`" in cli("report").err
