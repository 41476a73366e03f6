"""Other operating systems, locales and settings, and errors that must name their true cause."""

import errno
import os
import re
import shutil
from pathlib import Path

import h5py
import pytest

import drmsim
from drmsim.base.bundled import PACKAGE, bundled
from drmsim.study import jobs
from drmsim.study.points import Evaluator
from drmsim.study.run import RunJob
from tests.conftest import real_cli


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


def test_another_failure_is_not_blamed_on_the_output(cli, plan, folder, monkeypatch):
    with drmsim.watching(failing(errno.EIO)), pytest.raises(drmsim.DrmsimError, match="simulating"):
        drmsim.run(plan, 10, output="results.h5")
    monkeypatch.setattr(RunJob, "piece", failing(errno.ENOSPC))
    outcome = cli("run")
    outcome.refused("while simulating", "No space left", status=1)
    assert "results.h5" not in outcome.err
    assert list(folder.iterdir()) == []


def test_only_a_lack_of_room_asks_for_space(cli, monkeypatch):
    for number in (errno.ENOSPC, errno.EIO):
        monkeypatch.setattr(os, "fsync", failing(number))
        outcome = cli("init")
        outcome.refused("mission.yaml", os.strerror(number), status=1)
        assert ("free some space" in outcome.err) == (number == errno.ENOSPC)


def test_a_denied_folder_is_tried_once(cli, monkeypatch):
    tried = []
    monkeypatch.setattr(os, "open", lambda *call: tried.append(call) or failing(errno.EACCES)())
    cli("init").refused("cannot write in", "Permission denied")
    assert len(tried) == 1


@pytest.mark.parametrize("command", ["run", "precompute", "report", "mission", "catalog"])
def test_where_an_open_file_cannot_be_replaced(cli, plan, monkeypatch, command):
    """Imitate Windows. The test keeps all that is loaded, so only `close` can release the file."""
    replace, load, held = Path.replace, drmsim.load, []

    def replace_unless_open(path, target):
        if any(os.path.realpath(link) == str(target) for link in Path("/proc/self/fd").iterdir()):
            failing(errno.EACCES)()
        return replace(path, target)

    drmsim.save(drmsim.run(plan, 10), "r.h5")
    monkeypatch.setattr(Path, "replace", replace_unless_open)
    monkeypatch.setattr(drmsim, "load", lambda name: held.append(load(name)) or held[-1])
    words = [command, "r.h5", "-o", "r.h5", "--force"]
    if command in {"report", "catalog"}:
        words += ["--format", "json"]
    with h5py.File("r.h5"):
        cli(*words).refused("r.h5: could not be replaced", "close it", status=1)
    assert cli(*words).status == 0


def test_patterns_that_the_shell_left(cli, plan):
    for name in ("b[1].h5", "a.h5"):
        drmsim.save(plan, name)
    assert "Report on: a.h5, b[1].h5" in cli("report", "*.h5").err
    assert "Plan: b[1].h5" in cli("run", "b[1].*", "--n-drm", 5).err
    cli("run", "*.h5").refused("matches 3 files")
    cli("report", "*.hdf5").refused("no file matches")


def test_the_code_version_covers_data_but_not_line_endings(folder, monkeypatch):
    ours = jobs.code_version()
    copy = shutil.copytree(PACKAGE, folder / "drmsim", ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr(jobs, "PACKAGE", copy)
    for path in (*copy.rglob("*.py"), copy / "data/spectra.csv"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert jobs.code_version.__wrapped__() == ours
    (copy / "data/spectra.csv").write_text("other")
    assert jobs.code_version.__wrapped__() != ours


def test_figures_ignore_jupyters_backend_and_a_matplotlibrc(cli, plan, folder):
    drmsim.save(plan, "plan.h5")
    commands = {
        "star.png": ("completeness", "--star", plan.targets.stars.name[0], "--plot", "star.png"),
        "report.html": ("report", "-o", "report.html"),
    }
    (folder / "rc").write_text("text.usetex: True\nsavefig.bbox: tight\nfont.family: Nonesuch\n")
    env = os.environ | {"MPLBACKEND": "not_installed", "MATPLOTLIBRC": str(folder / "rc")}
    for name, command in commands.items():
        cli(*command)
        plain = (folder / name).read_bytes()
        outcome = real_cli(*command, env=env)
        assert outcome.status == 0, outcome.err
        assert (folder / name).read_bytes() == plain


def test_names_that_are_not_valid_text(folder, monkeypatch):
    name = os.fsdecode(b"caf\xe9")
    here = folder / name
    here.mkdir()
    monkeypatch.chdir(here)
    shutil.copy(bundled("catalogs")["jwst_targets"], "stars.csv")
    Path("mission.yaml").write_text("extends: jwst_starshade\ncatalog: {path: stars.csv}")
    mission = drmsim.load_mission("mission.yaml")
    plan = drmsim.precompute(mission)
    drmsim.save(plan, "plan.h5")
    assert drmsim.load("plan.h5").origin == plan.origin
    drmsim.sweep(mission, {"catalog.path": ["stars.csv"]}, output="sweep.h5")
    assert drmsim.render(drmsim.summarize(drmsim.load("sweep.h5")), "html")
    assert real_cli("run", "--n-drm", 10, "-o", f"{name}.h5").status == 0
    outcome = real_cli("report", "plan.h5", f"{name}.h5", "-o", "both.html")
    assert outcome.status == 0, outcome.err
    assert "caf?.h5" in Path("both.html").read_text()
    moved = shutil.copytree(here, folder / "moved")
    assert drmsim.load(moved / "plan.h5").origin.mission == str(moved / "mission.yaml")


@pytest.mark.parametrize(
    ("key", "between"), [("survey.max_visits", (5, 300)), ("instrument.iwa", ("60 mas", "300 mas"))]
)
def test_solve_shows_each_trial_before_the_next(cli, caplog, monkeypatch, key, between):
    evaluate, lines_before = Evaluator.__call__, []

    def counting(*call):
        lines_before.append(caplog.text.count("Trial "))
        return evaluate(*call)

    monkeypatch.setattr(Evaluator, "__call__", counting)
    outcome = cli("solve", "--for", key, "--between", *between, "--mean", 4, "--format", "json")
    assert lines_before == list(range(len(lines_before)))
    met, missed = re.findall(r"met at (.*) and missed at (.*)", outcome.err)[-1]
    assert met == str(outcome.json["value"])
    assert 3.9 < float(re.search(f"= {missed} gives mean = ([0-9.]+)", outcome.err)[1]) <= 4
