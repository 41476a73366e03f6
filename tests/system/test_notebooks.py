"""drmsim from Python: missions and catalogs in memory, datasets, and results as a resource."""

import copy
import pickle
import sys

import astropy.units as u
import h5py
import numpy as np
import pandas
import pytest
import yaml
from astropy.coordinates import SkyCoord
from astropy.table import QTable

import drmsim
from drmsim.base.bundled import bundled
from tests.conftest import assert_same_drms

SMALL = {"extends": "jwst_starshade", "sampling": {"n_planets": 1024}}


def frame():
    return pandas.read_csv(bundled("catalogs")["jwst_targets"], comment="#")


def test_a_dict_is_the_same_mission_as_its_file():
    data = yaml.safe_load(bundled("configs")["jwst_fuel"].read_text())
    before = copy.deepcopy(data)
    assert drmsim.load_mission(data).resolved() == drmsim.load_mission("jwst_fuel").resolved()
    assert data == before
    resolved = drmsim.load_mission("hwo_6m").resolved()
    assert drmsim.load_mission(resolved).resolved() == resolved


def test_a_dict_takes_quantities_and_settings():
    data = SMALL | {"instrument": {"iwa": 0.06 * u.arcsec, "sun_angle": [80, 100] * u.deg}}
    mission = drmsim.load_mission(data, {"survey.max_visits": np.int64(9)})
    assert (mission.instrument.iwa, mission.instrument.sun_angle_deg) == (0.06, (80, 100))
    assert mission.survey.max_visits == 9


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (SMALL | {"instrument": {"iwa": 60}}, "the mission: instrument.iwa: 60 needs a unit"),
        (SMALL | {"surveys": {}}, "did you mean 'survey'"),
        ({}, "catalog: missing"),
        (3, "a path, a bundled name or a dict"),
    ],
)
def test_a_bad_dict_names_its_key(source, words):
    with pytest.raises(drmsim.InputError, match=words):
        drmsim.load_mission(source)


def test_a_catalog_in_memory_gives_the_plan_of_its_file():
    stars = frame()
    table = QTable.from_pandas(stars.drop(columns=["ra_deg", "dec_deg", "distance_pc"]))
    table["where"] = SkyCoord(stars.ra_deg.values, stars.dec_deg.values, unit="deg")
    table["distance"] = (stars.distance_pc.values * u.pc).to(u.lyr)
    expected = drmsim.precompute(SMALL).exact.pdf
    for mission in (
        SMALL | {"catalog": {"path": stars}},
        SMALL | {"catalog": stars},
        drmsim.load_mission(SMALL, {"catalog.path": table}),
    ):
        assert drmsim.precompute(mission).exact.pdf == pytest.approx(expected, abs=1e-4)
    assert len(drmsim.read_catalog(stars).stars) == len(drmsim.read_catalog(table).stars) == 26


def test_a_catalog_in_memory_survives_settings_pickles_and_saving(cli):
    mission = pickle.loads(pickle.dumps(drmsim.load_mission(SMALL | {"catalog": frame()[:5]})))
    assert drmsim.sweep(mission, {"survey.max_visits": [5, 9]}).n_targets.tolist() == [5, 5]
    drmsim.save(drmsim.precompute(mission), "plan.h5")
    assert cli("run", "--n-drm", 10).status == 0
    cli("run", "--set", "survey.max_visits=5").refused("in memory", "catalog.path")


def test_datasets_have_labels_and_units(plan):
    planned = plan.to_xarray()
    index = list(plan.targets.stars.name).index("HIP 8102")
    assert planned.completeness.sel(star="HIP 8102", visit=2) == plan.targets.completeness[index, 1]
    assert planned.exposure_s.values.tolist() == plan.targets.costs.exposure_s.tolist()
    assert float((planned.pdf * planned.m).sum()) == pytest.approx(5.13, abs=0.01)
    with drmsim.run(plan, 50, output="results.h5") as results:
        drms, discoveries = results.to_xarray(), results["discoveries"]
    assert drms.discoveries.values.tolist() == discoveries.tolist()
    assert drms.observing_time_s.attrs["units"] == "s"
    vary = {"instrument.iwa": ["60 mas", "85 mas"], "survey.merit": ["rate", "probability"]}
    sweep = drmsim.sweep(SMALL, vary)
    point = sweep.to_xarray().sel({"instrument.iwa": 85, "survey.merit": "rate"})
    assert point.discoveries_mean == sweep.discoveries_mean[1, 0]
    for product in (plan, results, sweep, drmsim.load_mission()):
        assert "JWST with a starshade" in repr(product)
        assert len(repr(product)) < 150


def test_without_xarray_the_message_says_what_to_install(plan, monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(drmsim.DrmsimError, match="pip install xarray"):
        plan.to_xarray()


def test_results_from_a_file_close_and_pickle(plan):
    with drmsim.run(plan, 50, output="results.h5") as results:
        pickled = pickle.dumps(results)
        with pytest.raises(OSError, match="already open"):
            h5py.File("results.h5", "r+")
    h5py.File("results.h5", "r+").close()
    results.close()
    with pytest.raises(drmsim.DrmsimError, match="closed"):
        results["visits"]
    drmsim.run(plan, 7, seed=1, output="results.h5")
    assert_same_drms(pickle.loads(pickled), drmsim.run(plan, 50))
