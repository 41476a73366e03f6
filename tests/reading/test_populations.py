"""Populations of planets: the bundled ones, users' tables, and the samples drawn from them."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from astropy import units
from astropy.table import QTable
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import drmsim
from drmsim.base.errors import InputError
from drmsim.physics.planets import draw_planets
from drmsim.planning.exposures.choose import planning_key
from drmsim.planning.inputs.read import read_inputs
from drmsim.populations.bundled import bundled_population
from drmsim.populations.cells import Cells
from drmsim.populations.classes import BOXES, classified
from drmsim.populations.fields import FIELDS, GRIDDED
from tests.conftest import assert_same_drms
from tests.validation.common import precompute_without_gains
from tools.manual import DOCS

SMALL = {"sampling.n_planets": 2048, "catalog.max_distance": "6 pc"}
SOUGHT = {"planets.population.path": "planets.csv"}
OTHERS = {"planets.others.path": "planets.csv"}
TWO = "radius,semi_major_axis,rate\n1,1,0.1\n2,3,0.3\n"
P_POP_OLD = (
    "nMC Rp Porb Mp ecc inc Omega omega theta Abond AgeomVIS AgeomMIR zodis a rp ang_sep "
    "ang_sep_max Finc f Tp nstar Rs Ms Ts dist stype ra dec lGal bGal WDSsep name"
)
P_POP_NEW = (
    "Nuniverse Rp Porb Mp ep ip Omegap omegap thetap Abond AgeomVIS AgeomMIR z ap rp AngSep "
    "maxAngSep Fp fp Tp Nstar Rs Ms Ts Ds Stype RA Dec lGal bGal WDSsep name"
)


def inputs_of(settings, table=None, base="hwo_6m"):
    if table is not None:
        Path("planets.csv").write_text(table, "utf-8")
    return read_inputs(drmsim.load_mission(base, SMALL | settings))


def noted(inputs, words):
    return any(words in note for note in inputs.notes)


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("sag13", "sag13_extrapolated"),
        ("dulz2020", "dulz_nominal"),
        ("dulz2020_optimistic", "dulz_optimistic"),
        ("dulz2020_pessimistic", "dulz_pessimistic"),
    ],
)
def test_every_class_has_the_reference_edges_and_rate(reference, name, column):
    text = (reference / "populations/kopparapu2018_bins.csv").read_text()
    rows = csv.DictReader(text.splitlines())
    for row, box, each in zip(rows, BOXES, bundled_population(name).classes, strict=True):
        assert each.name == f"{row['zone']}_{row['class']}"
        assert box.radius_earth == (float(row["r_min"]), float(row["r_max"]))
        fluxes = [float(row["flux_max"]), float(row["flux_min"])]
        assert np.power(box.axis_au, -2.0) == pytest.approx(fluxes)
        assert each.eta == pytest.approx(float(row[column]), abs=0.0005)  # it has three decimals


def test_the_marks_of_extrapolation():
    marked = {each.name for each in bundled_population("sag13").classes if each.extrapolated}
    assert marked == {box.name for box in BOXES if box.name.startswith("cold")} | {"warm_rocky"}


def test_dulzs_own_files_give_the_bundled_rates():
    pytest.importorskip("EXOSIMS")
    from tools.dulz import source_file

    path = str(source_file("Nominal"))
    *classes, left = inputs_of({"planets.others.path": path}).others.classes
    bundled = [each.eta for each in bundled_population("dulz2020").classes]
    assert [each.eta for each in classes] == pytest.approx(bundled, rel=1e-5)
    total = np.genfromtxt(path, delimiter=",", names=True)["Occ"].sum()
    assert (left.name, left.eta) == ("unclassified", pytest.approx(total - sum(bundled), rel=1e-4))
    with pytest.raises(InputError, match=r"planets\.others"):
        inputs_of({"planets.population.path": path})


def test_a_class_is_drawn_from_the_power_law_with_its_own_albedo_and_scaled_orbits():
    settings = {"planets.scale_orbits": False, "instrument.filters.green.albedo": 0.05}
    inputs = inputs_of(settings)
    observer = inputs.observer()
    giants = observer.of_class(inputs.others, inputs.others.classes[-1], 4096)
    for values, ends, power in (
        (giants.sample.axis_au, (0.4**-0.5, 20), 1.5 * 0.59),
        (giants.sample.radius_earth, (6, 14.3), -1.18),
    ):
        low, high = np.power(ends, power)
        # A random sample of this size would be off by about 0.013.
        assert stats.kstest((values**power - low) / (high - low), "uniform").statistic < 0.001
    assert giants.bands.albedo * giants.sample.relative_albedo[0] == pytest.approx(0.5)
    stars = inputs.stars
    assert giants.scale == pytest.approx(np.sqrt(stars.luminosity))
    assert giants.years_per_s == pytest.approx(observer.years_per_s * stars.luminosity**-0.75)
    far = np.array([stars.distance_pc.argmax()]), np.array([0])
    assert giants.edges(*far)[0, 1] > 4 * observer.edges(*far)[0, 1]
    assert giants.star_jy is observer.star_jy
    assert (observer.bands.albedo[0], len(observer.sample)) == (0.05, 2048)


def test_others_change_no_drm():
    with_others, without = inputs_of({}), inputs_of({"planets.others": None})
    assert planning_key(with_others) == planning_key(without)
    assert_same_drms(
        *(drmsim.run(precompute_without_gains(x.mission), 50) for x in (with_others, without))
    )


@pytest.mark.parametrize("scheduler", ["ranked", "calendar"])
def test_a_grid_of_one_cell_plans_as_the_same_keys_do(folder, scheduler):
    (folder / "planets.csv").write_text("R_min,R_max,a_min,a_max,Occ\n1,2,0.8,1.6,0.4\n")
    keys = {
        "planets.radius": {"distribution": "log_uniform", "range": ["1 earthRad", "2 earthRad"]},
        "planets.semi_major_axis": {"distribution": "log_uniform", "range": ["0.8 AU", "1.6 AU"]},
        "planets.eta_true": 0.4,
    }
    common = SMALL | {"survey.scheduler": scheduler, "survey.exposures": "fixed_depth"}
    common |= {"instrument.delta_mag0": 25}
    if scheduler == "calendar":
        common |= {"calendar.pacing": False, "calendar.n_planets": 1024}
    plans = (
        precompute_without_gains(drmsim.load_mission("hwo_6m", common | x)) for x in (SOUGHT, keys)
    )
    means = [drmsim.summarize(drmsim.run(plan, 200))["discoveries"]["mean"] for plan in plans]
    assert means[0] == pytest.approx(means[1], rel=0.005)
    assert means[0] > 1


def test_planets_are_drawn_by_weight_and_keep_their_own_values():
    table = (
        "radius,a,e,albedo,weight\n1,1,0.1,0.1,1\n2,3,0.99,0.4,2\n4,3,,,1\n9,9,0,1,0\n,1,0,1,1\n"
    )
    settings = {"planets.population.eta": 0.3, "planets.eccentricity": 0.5}
    inputs = inputs_of(SOUGHT | settings, table)
    observer = inputs.observer()
    sample = observer.sample
    albedo = sample.relative_albedo * observer.bands.albedo[0]
    planets = np.column_stack([sample.radius_earth, sample.axis_au, sample.eccentricity, albedo])
    distinct, counts = np.unique(planets, axis=0, return_counts=True)
    assert distinct == pytest.approx(
        np.array([[1, 1, 0.1, 0.1], [2, 3, 0.95, 0.4], [4, 3, 0.5, 0.2]])
    )
    assert counts / 2048 == pytest.approx([0.25, 0.5, 0.25], abs=0.003)
    assert (observer.draw(100).radius_earth == sample.radius_earth[:100]).all()
    assert all(noted(inputs, x) for x in ("skipped 1 of 5", "no albedo", "lowered the ecc"))


def p_pop(rows):
    lines = ["\t".join(header.split()) + "\t" for header in (P_POP_OLD, P_POP_NEW)]
    fixed = {"Stype": "G", "lGal": "None", "bGal": "None", "WDSsep": "None", "name": "HIP1"}
    for row in rows:
        lines.append("\t".join(str((fixed | row).get(name, 0.5)) for name in P_POP_NEW.split()))
    return "\n".join(lines) + "\n"


def test_p_pop_as_it_writes_its_output():
    planet = {"Rp": 1.2, "ap": 2.0, "rp": 2.1, "ep": 0.1, "AgeomVIS": 0.3, "Rs": 2, "Ts": 5772}
    where = [(0, 0), (0, 0), (1, 0), (2, 1)]
    table = p_pop([planet | {"Nuniverse": universe, "Nstar": star} for universe, star in where])
    for scaled, axis in ((True, 1), (False, 2)):
        inputs = inputs_of(SOUGHT | {"planets.scale_orbits": scaled}, table)
        cells = inputs.sought
        assert inputs.eta_values == pytest.approx([4 / 6])
        assert (cells.radius_earth == 1.2).all()
        assert cells.axis_au == pytest.approx(axis)
        assert (cells.eccentricity[0], cells.albedo[0]) == (0.1, 0.3)


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("Planet Radius [R_Earth];Semi-major axis (au)", "2,0;4,0", {}),
        ("R_p (R⊕),Period (yr)", "2,8", {}),
        ("pl_rade,pl_radeerr1,pl_orbper,st_mass", "2,0.1,1461,4", {}),
        ("radius_rjup,period_days", "0.17823,2922", {}),
        ("log_radius,ln_a", "0.30103,1.386294", {}),
        ("log10(R),log(P) (yr)", "0.30103,0.90309", {}),
        ("radius,radius_lo,radius_hi,sma", "2,1,3,4", {}),
        ("size,a,orbit", "12742,1,8", {"radius": "size (km)", "period": "orbit (yr)"}),
    ],
)
def test_headers_and_units(header, row, columns):
    table = {"path": "planets.csv", "eta": 1, "columns": columns}
    cells = inputs_of({"planets.population": table}, f"{header}\n{row}\n").sought
    assert cells.radius_earth == pytest.approx(2, rel=1e-4)
    assert cells.axis_au == pytest.approx(4, rel=1e-4)


def test_tables_in_memory():
    frame = pd.DataFrame({"radius": [1, 2], "a": [1, 3], "rate": [1, 2], "class": ["b", None]})
    table = QTable({"radius": [6371] * units.km, "period": [8] * units.yr})
    settings = {"planets.others": frame, "planets.population": {"path": table, "eta": 0.5}}
    inputs = inputs_of(settings)
    assert [(x.name, x.eta) for x in inputs.others.classes] == [("b", 1), ("unclassified", 2)]
    assert inputs.sought.axis_au == pytest.approx(4)
    again = read_inputs(drmsim.with_settings(inputs.mission, {"planets.others.eta": 6}))
    assert [each.eta for each in again.others.classes] == [2, 4]


def test_where_eta_comes_from():
    def eta(settings, base="hwo_6m"):
        return inputs_of(SOUGHT | settings, TWO, base).eta_values.mean()

    assert eta({}) == pytest.approx(0.4)
    assert eta({"planets.population.eta": 0.7}) == 0.7
    assert eta({"planets.eta_true": [0.1, 0.3]}) == pytest.approx(0.2)
    assert eta({}, "jwst_starshade") == 0.3
    assert eta({"planets.population.eta": 0.7}, "jwst_starshade") == 0.7


def test_the_keys_that_a_table_hides(folder):
    mission = inputs_of(SOUGHT, TWO).mission
    eccentric = drmsim.with_settings(mission, {"planets.eccentricity": 0.2})
    assert read_inputs(eccentric).observer().sample.eccentricity == pytest.approx(0.2)
    larger = drmsim.with_settings(mission, {"planets.radius": "3 earthRad", "planets.eta_true": 1})
    assert larger.planets.population is None
    assert sum("Set aside" in note for note in read_inputs(larger).notes) == 1
    (folder / "full.csv").write_text("radius,a,e,albedo,rate\n1,1,0,0.3,0.1\n")
    for key in ("planets.eccentricity", "planets.albedo"):
        settings = {"planets.population.path": "full.csv", key: 0.1}
        with pytest.raises(InputError, match=f"{key}: has no effect"):
            drmsim.precompute(drmsim.load_mission("hwo_6m", settings))
        assert key not in inputs_of(settings | OTHERS).unread_keys()


def test_a_file_finds_its_table_and_a_printed_mission_repeats_it(cli, folder):
    (folder / "a").mkdir()
    (folder / "a/planets.csv").write_text(TWO)
    (folder / "a/m.yaml").write_text(
        "extends: hwo_6m\ncatalog: {max_distance: 6 pc}\nsampling: {n_planets: 1024}\n"
        "planets: {population: {path: planets.csv}, others: {path: planets.csv, eta: 1.4}}\n"
    )
    cli("mission", "a/m.yaml", "-o", "all.yaml")
    assert drmsim.load_mission("all.yaml").resolved() == drmsim.load_mission("a/m.yaml").resolved()
    assert cli("precompute", "a/m.yaml").status == 0
    assert str(folder / "a/planets.csv") in drmsim.load("plan.h5").origin.digests
    assert cli("run", "plan.h5", "--n-drm", 10).status == 0


@pytest.mark.parametrize(
    ("settings", "table", "message"),
    [
        (SOUGHT, "radius,a\n1,1\n", "how many planets there are per star"),
        (OTHERS, "radius,a,weight\n1,1,2\n", "how many planets there are per star"),
        (SOUGHT, "radius,a,rate\n1,1,1.4\n", "planets.others takes any number"),
        (SOUGHT | {"planets.population.eta": 1.4}, TWO, "planets.others takes any number"),
        ({"planets.population": "sag13"}, TWO, "give it as planets.others"),
        ({"planets.others": "planets.csv"}, TWO, "path: FILE"),
        ({"planets.others.eta": 2}, TWO, "needs a file"),
        (OTHERS | {"planets.others.columns.radis": "x"}, TWO, "did you mean 'radius'"),
        (OTHERS, "size,a\n1,1\n", "no column for radius"),
        (OTHERS, "radius,mass\n1.5,1.5\n", r"semi_major_axis \(or period\)"),
        (OTHERS, "radius,a\n1,1\n6371,1\n", "row 2: radius is 6371"),
        (OTHERS, "radius,a\n1,1\n2,far\n", "row 2: 'a' needs a number"),
        (OTHERS, "radius (kg),a\n1,1\n", "'kg' is not a unit"),
        (OTHERS, "radius,a,weight\n1,1,-2\n", "0 or more"),
        (OTHERS, "radius,a,weight\n1,1,0\n", "no row has"),
        (OTHERS, "radius,a,log_weight\n1,1,-2\n", "ln or log10"),
        (OTHERS, "R_min,R_max,P_min,P_max\n1,2,3,4\n", "a grid needs"),
        (OTHERS, "R_min,R_max,P_min,P_max,Occ\n2,1,3,4,1\n", "swap them"),
        (OTHERS, "radius,Radius,a\n1,2,1\n", "could each be the radius"),
    ],
)
def test_faults(settings, table, message):
    with pytest.raises(InputError, match=message):
        inputs_of(settings, table)


def test_planets_outside_the_classes_are_listed():
    inputs = inputs_of(OTHERS, "radius,a,rate\n1,1,0.5\n0.3,1,1\n11,30,2\n")
    listed = {each.name: each.eta for each in inputs.others.classes}
    assert listed == pytest.approx({"warm_super_earth": 0.5, "unclassified": 3})
    assert noted(inputs, "3 planets per star are in no class")


def spans(edges):
    ends = st.sampled_from(edges) | st.floats(min(edges), max(edges))
    return st.tuples(ends, ends).map(sorted) | ends.map(lambda end: [end, end])


@given(st.lists(st.tuples(spans([0.1, 0.5, 1, 14.3, 30]), spans([0.01, 1, 20, 99])), min_size=1))
def test_classes_lose_no_planet_and_samples_stay_in_their_cells(boxes):
    radius, axis = np.array(boxes, float).transpose(1, 0, 2)
    cells = Cells(radius, axis, np.ones(len(boxes)))
    assert sum(each.eta for each in classified(cells)) == pytest.approx(len(boxes))
    tagged = replace(cells, eccentricity=np.arange(len(boxes)) / 1024)
    sample = draw_planets(drmsim.load_mission().planets, 256, 0, tagged)
    cell = (sample.eccentricity * 1024).astype(int)
    for values, edges in ((sample.radius_earth, radius[cell]), (sample.axis_au, axis[cell])):
        assert np.clip(values, *edges.T) == pytest.approx(values)


@pytest.mark.parametrize(
    ("given_as", "law"),
    [
        ({"distribution": "beta", "alpha": 0.867, "beta": 3.03}, stats.beta(0.867, 3.03)),
        ({"distribution": "beta", "alpha": 2, "beta": 1}, stats.beta(2, 1)),
        ({"distribution": "rayleigh", "sigma": 0.1}, stats.rayleigh(scale=0.1)),
        ({"distribution": "rayleigh", "sigma": 0.8}, stats.rayleigh(scale=0.8)),
    ],
)
def test_eccentricities_follow_the_truncated_law(given_as, law):
    mission = drmsim.load_mission(None, {"planets.eccentricity": given_as})
    assert mission.resolved()["planets"]["eccentricity"] == given_as
    values = draw_planets(mission.planets, 4096, 0).eccentricity
    assert values.max() <= 0.95
    assert stats.kstest(law.cdf(values) / law.cdf(0.95), "uniform").statistic < 0.001


def test_every_field_is_documented():
    page = (DOCS / "planets.md").read_text("utf-8")
    edges = {f"{name}_{end}" for name in GRIDDED for end in ("min", "max")}
    assert [name for name in FIELDS.keys() - edges if f"`{name}`" not in page] == []
