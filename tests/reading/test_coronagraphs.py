"""Coronagraph designs as Yield Input Packages and as EXOSIMS curves, against closed forms."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import drmsim
from drmsim.base.origin import Origin
from drmsim.optics.curves import Photometry, StellarLeak
from drmsim.optics.read import read_design
from drmsim.store.freshness import changed_files
from tests.packages import LINE, exosims, leak_per_lod2, package, sigma, transmission, truncated
from tests.packages import write as write_fits
from tests.validation.common import precompute_without_gains

LISTS = ("separation_lod", "core_throughput", "core_area_lod2", "sky_transmission", "contrast")
ALONG_X = np.outer(LINE, [1, 0])
QUADRANT = np.array(list(itertools.product(np.arange(8.0), repeat=2)))
GRID = np.array(list(itertools.product(np.arange(-6.0, 7), repeat=2)))
SEPARATIONS = np.array([1.0, 2, 3, 5.5])
LOD_MAS = 0.5e-6 / 6 * 206264806.2


def at(design, name, separations=SEPARATIONS):
    return np.interp(separations, design.separation_lod, getattr(design, name))


def changed(path, change):
    data, header = fits.getdata(path, header=True, memmap=False)
    fits.writeto(path, np.asarray(change(data)), header, overwrite=True)


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"listed": LINE[:, None]},
        {"sources": LINE[::-1]},
        {"sources": -LINE},
        {"sources": ALONG_X},
        {"sources": ALONG_X, "listed": ALONG_X.T},
        {"sources": ALONG_X[:, ::-1], "listed": LINE},
        {"sources": np.outer(LINE, [0.6, -0.8])},
        {"sources": QUADRANT},
        {"sources": GRID, "listed": GRID.T},
        {"shape": (71, 90), "star": (41.5, 35.0)},
        {"shape": (50, 50), "pixel": 0.4},
    ],
)
def test_a_package_gives_the_closed_forms_however_it_is_laid_out(layout):
    design = drmsim.coronagraph(package(**layout), stellar_diameter_lod=0.2)
    throughput, area = truncated(SEPARATIONS)
    contrast = leak_per_lod2(SEPARATIONS, 0.2) * area / throughput
    assert at(design, "core_throughput") == pytest.approx(throughput, rel=0.02)
    assert at(design, "core_area_lod2") == pytest.approx(area, rel=0.02)
    assert at(design, "sky_transmission") == pytest.approx(transmission(SEPARATIONS), rel=0.01)
    assert at(design, "contrast") == pytest.approx(contrast, rel=0.03, abs=0)
    assert np.isfinite([getattr(design, name) for name in LISTS]).all()
    assert (np.diff(design.separation_lod) > 0).all()
    assert (design.obscuration, design.bandwidth, design.notes) == (0.15, 0.2, [])


@pytest.mark.parametrize("ratio", [0.01, 0.1, 0.7, 0.9])
def test_other_truncations(ratio):
    design = drmsim.coronagraph(package(), truncation=ratio)
    throughput, area = truncated(SEPARATIONS, ratio)
    assert at(design, "core_throughput") == pytest.approx(throughput, rel=0.01)
    assert at(design, "core_area_lod2") == pytest.approx(area, rel=0.01)


@pytest.mark.parametrize("radius", [0.05, 0.7, 2.0])
def test_a_circle_is_centred_on_the_psf_and_not_on_the_source(radius):
    package()
    changed("yip/offax_psf.fits", lambda cube: np.roll(cube, 2, axis=1))
    design = drmsim.coronagraph("yip", aperture_radius_lod=radius)
    inside = 1 - np.exp(-(radius**2) / (2 * sigma(SEPARATIONS) ** 2))
    assert at(design, "core_throughput") == pytest.approx(transmission(SEPARATIONS) * inside, 0.005)
    assert design.core_area_lod2 == pytest.approx([np.pi * radius**2] * len(design.contrast))


def test_a_design_that_varies_with_angle_is_averaged_and_a_quadrant_stands_for_the_grid():
    def gain(angle):
        return 1 + 0.4 * np.cos(4 * angle)

    quadrant = drmsim.coronagraph(package(GRID[(GRID >= 0).all(axis=1)], gain=gain))
    grid = drmsim.coronagraph(package(GRID, gain=gain))
    assert quadrant.core_throughput == pytest.approx(grid.core_throughput, rel=0.003)
    far = SEPARATIONS[1:]
    assert at(grid, "sky_transmission", far) == pytest.approx(transmission(far), rel=0.005)


def test_the_curves_end_at_the_last_core_that_is_whole():
    design = drmsim.coronagraph(package(np.append(LINE, [9.6, 12, 40])))
    assert design.separation_lod[-1] == 7
    assert "3 of the 10 offsets" in design.notes[0]


def test_the_leak_is_followed_between_offsets_and_a_sharp_edge_makes_no_dark_ring():
    design, between = drmsim.coronagraph(package()), np.linspace(1, 7, 200)
    leak = at(design, "contrast", between) * at(design, "core_throughput", between)
    exact = leak_per_lod2(between, 0) * at(design, "core_area_lod2", between)
    assert leak == pytest.approx(exact, rel=0.02, abs=0)
    outside = np.hypot(*(np.indices((80, 80)) - 39.5)) > 20
    changed("yip/stellar_intens.fits", lambda cube: cube + 1e-6 * outside)
    assert (np.array(drmsim.coronagraph("yip").contrast) >= 0.98 * np.array(design.contrast)).all()


@pytest.mark.parametrize("make", [package, exosims])
def test_a_change_to_any_file_is_noticed(make):
    digests = {}
    folder = Path(make()).absolute()
    read_design(str(folder), {}, Photometry(), digests)
    assert sorted(digests) == sorted(map(str, folder.iterdir()))
    assert changed_files(Origin(digests=digests)) == []
    for count, name in enumerate(digests, 1):
        fits.setval(name, "JITTER", value=1)
        assert len(changed_files(Origin(digests=digests))) == count


def test_a_circle_needs_its_radius_in_lambda_over_d():
    with pytest.raises(drmsim.InputError, match=r"instrument\.aperture_radius in lambda/D"):
        read_design(package(), {}, Photometry(None, None), {})


def test_every_fault_of_a_package_is_told_at_once(cli):
    package()
    Path("yip/sky_trans.fits").unlink()
    changed("yip/offax_psf_offset_list.fits", lambda offsets: offsets[:-1])
    changed("yip/stellar_intens_diam_list.fits", lambda diameters: diameters[:-1])
    fits.setval("yip/stellar_intens.fits", "PIXSCALE", value=0.5)
    cli("coronagraph", "yip").refused(
        "sky_trans.fits: missing",
        "offax_psf_offset_list.fits: lists 6 offsets",
        "stellar_intens_diam_list.fits: lists 4 diameters",
        "0.5 in stellar_intens.fits",
    )


@pytest.mark.parametrize(
    ("file", "change", "words"),
    [
        ("yip/offax_psf", lambda cube: cube / cube.max(), "times the light"),
        ("yip/offax_psf", lambda cube: 0 * cube, "all zeros"),
        ("yip/offax_psf", lambda cube: cube[::-1], "peaks at"),
        ("yip/offax_psf", lambda cube: cube[0, 0], "shape"),
        ("yip/offax_psf_offset_list", lambda offsets: 4 * offsets, "peaks at"),
        ("yip/offax_psf_offset_list", lambda offsets: 17 * offsets, "peaks at"),
        ("yip/offax_psf_offset_list", lambda offsets: np.outer(offsets, [1, 0, 0]), "(n, 2)"),
        ("yip/stellar_intens", np.log10, "linear"),
        ("yip/stellar_intens", lambda cube: np.where(cube > 1e-9, np.nan, cube), "nan"),
        ("yip/stellar_intens_diam_list", lambda sizes: sizes[::-1], "must rise"),
        ("yip/sky_trans", lambda image: image[2:], "80 x 78"),
        ("yip/sky_trans", lambda image: 100 * image, "times the light"),
        ("curves/core_mean_intensity", lambda table: table[:, :-1], "DIAMnnn"),
        ("curves/core_thruput", lambda table: table * [1, 100], "up to 1.4"),
        ("curves/core_thruput", lambda table: table * [1, -1], "0 or more"),
        ("curves/occ_trans", lambda table: table + np.array([20, 0]), "overlap"),
    ],
)
def test_bad_numbers_are_refused_by_file_name(cli, file, change, words):
    folder = package() if file.startswith("yip") else exosims()
    changed(f"{file}.fits", change)
    cli("coronagraph", folder).refused(f"{Path(file).name}.fits", words)


@pytest.mark.parametrize(
    ("make", "card", "value"),
    [
        *((package, "PIXSCALE", value) for value in (None, 0, "fine", (0.25, "mas a pixel"))),
        (package, "OBSCURED", 15),
        (package, "MAXLAM", 0.4),
        (package, "XCENTER", 400),
        (package, "XCENTER", 20),
        (exosims, "UNITS", None),
        (exosims, "UNITS", "kg"),
        (exosims, "PIXSCALE", None),
        (exosims, "PHOTAPER", "Gaussian"),
    ],
)
def test_bad_cards_are_refused_by_name(cli, make, card, value):
    folder = make()
    for file in Path(folder).iterdir():
        with fits.open(file, "update") as units:
            units[0].header[card] = value
    cli("coronagraph", folder).refused(card, ".fits")


@pytest.mark.parametrize("kept", [0, 5, 100, 2880, 9000])
def test_a_file_that_was_cut_short(cli, kept):
    file = Path(package(), "offax_psf.fits")
    file.write_bytes(file.read_bytes()[:kept])
    cli("coronagraph", "yip").refused("offax_psf.fits", "again")


def test_a_leak_for_one_star_or_with_no_point_source():
    whole = drmsim.coronagraph(package(), stellar_diameter_lod=0.03)
    for rows, words in ((slice(1, None), "below 0.03"), (slice(0, 1), "one stellar diameter")):
        for stem in ("stellar_intens", "stellar_intens_diam_list"):
            changed(f"yip/{stem}.fits", lambda data, rows=rows: data[rows])
        design = drmsim.coronagraph("yip", stellar_diameter_lod=0.01)
        assert design.contrast == pytest.approx(whole.contrast, rel=1e-6, abs=0)
        assert words in design.notes[0]


@pytest.mark.parametrize(
    "form",
    [{}, {"transposed": True, "prefix": "vvc_"}, {"units": "mas", "per_lod": LOD_MAS, "D": 6}],
)
def test_exosims_curves(form):
    design = drmsim.coronagraph(exosims(**form), stellar_diameter_lod=0.2)
    throughput, area = transmission(SEPARATIONS) / 2, np.pi * 0.8**2
    contrast = leak_per_lod2(SEPARATIONS, 0.2) * area / throughput
    assert at(design, "core_throughput") == pytest.approx(throughput)
    assert at(design, "core_area_lod2") == pytest.approx(area)
    assert at(design, "contrast") == pytest.approx(contrast, rel=1e-6, abs=0)
    assert design.separation_lod[:: len(design.contrast) - 1] == pytest.approx([0.5, 8])


def test_exosims_curves_in_an_angle_with_an_area_and_then_a_contrast():
    exosims(units="mas", per_lod=20, PHOTAPER="Gaussian")
    write_fits("curves/core_area.fits", [[0.0, 900], [100, 800], [200, 700]], UNITS="mas")
    design = drmsim.coronagraph("curves")
    assert set(design.separation_lod) == {None}
    assert design.core_area_arcsec2[-1] == pytest.approx(740e-6)
    contrast = leak_per_lod2(8, 0) * (740 / 20**2) / (transmission(8) / 2)
    assert design.contrast[-1] == pytest.approx(contrast, rel=1e-6, abs=0)
    Path("curves/core_mean_intensity.fits").unlink()
    write_fits("curves/core_contrast.fits", [[0, 0.2], [3e-10, 1e-10]], UNITS="arcsec")
    assert drmsim.coronagraph("curves").contrast[-1] == pytest.approx(1.4e-10, rel=1e-6, abs=0)


@pytest.mark.parametrize("power", [2, 4, 6])
def test_a_power_law_of_diameter_is_exact_inside_and_outside_the_table(power):
    def law(diameter):
        return np.array([1e-10, 3e-11]) + np.outer(diameter**power, [1e-6, 1e-7])

    sizes, stars = np.array([0, 0.1, 0.3, 0.5]), np.linspace(0, 2, 5001)
    assert np.allclose(StellarLeak(sizes, law(sizes)).contrast_around(stars), law(stars), 1e-9, 0)


@given(st.integers(2, 5).flatmap(lambda n: arrays(float, (n, 3), elements=st.floats(0, 1))))
def test_any_leak_passes_through_its_table_and_stays_between_neighbours(table):
    sizes = np.array([0, 0.01, 0.1, 0.2, 1])[: len(table)]
    leak = StellarLeak(sizes, table)
    assert np.allclose(leak.contrast_around(sizes), table, 0, 1e-12)
    midway = leak.contrast_around((sizes[1:] + sizes[:-1]) / 2)
    assert (midway >= np.minimum(table[1:], table[:-1]) - 1e-12).all()
    assert (midway <= np.maximum(table[1:], table[:-1]) + 1e-12).all()
    beyond = leak.contrast_around(np.array([1.5, 1000]))
    assert ((beyond >= table[-1] - 1e-12) & (beyond <= 1)).all()


def curve_file():
    rows = "50,1e-9,0.1,0.2\n100,1e-10,0.4,0.5\n"
    Path("design.csv").write_text(f"separation (mas),contrast,throughput,sky_transmission\n{rows}")
    return "design.csv"


@pytest.mark.parametrize("make", [package, exosims, curve_file])
def test_the_command_shows_and_plots_every_kind(cli, make):
    arguments = ["coronagraph", make(), "--truncation", "0.3", "--stellar-diameter", "0.1 lambda/D"]
    answer = cli(*arguments, "--format", "json").json
    assert len({len(answer[name]) for name in LISTS}) == 1
    text = cli(*arguments, "--plot", "design.svg").out
    assert answer["kind"] in text and "half the peak" in text
    assert ("truncation is not used" in text) == (make is not package)
    assert ("diameter is not used" in text) == (make is curve_file)
    assert "<svg" in Path("design.svg").read_text()


def test_the_inner_working_angle_is_at_half_the_peak():
    design = drmsim.coronagraph(curve_file())
    assert (design.iwa_lod, design.iwa_arcsec) == (None, pytest.approx(0.05 + 0.05 / 3))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere"], "no such file"),
        (["."], "holds neither"),
        (["yip/sky_trans.fits"], "folder"),
        (["yip", "--truncation", "nan"], "0.01 to 0.99"),
        (["yip", "--truncation", "0.3", "--aperture-radius", "1 lambda/D"], "only one"),
        (["yip", "--aperture-radius", "30 lambda/D"], "smaller core"),
        (["yip", "--stellar-diameter", "1 mas"], "in lambda/D"),
        (["yip", "--stellar-diameter", "-1 lambda/D"], "0 or more"),
        (["yip", "--plot", "design.txt"], ".png"),
    ],
)
def test_bad_arguments(cli, arguments, words):
    package()
    cli("coronagraph", *arguments).refused(words)


def test_a_real_package_that_lacks_its_cubes(cli, reference):
    outcome = cli("coronagraph", reference / "coronagraphs/eac1_aavc")
    outcome.refused("stellar_intens.fits: missing", "offax_psf.fits: missing")
    assert outcome.err.count(".fits") == 2


def test_real_exosims_curves_keep_their_rows_and_a_diameter_left_out_is_recovered(reference):
    folder = reference / "exosims"
    curves = read_design(str(folder), {}, Photometry(), {}).curves
    separation, *intensity = fits.getdata(folder / "core_mean_intensity.fits").T.astype(float)
    throughput = np.interp(separation, *fits.getdata(folder / "core_thruput.fits").T)
    # As in EXOSIMS's Cp_Cb_Csp_helper, with the cards PHOTAPER and PIXSCALE.
    exact = np.array(intensity) * np.pi * (0.856143133528943 / 0.25) ** 2 / throughput
    ours = [np.interp(separation, curves.separation, row) for row in curves.leak.contrast]
    assert np.allclose(ours, exact, 1e-5, 0)
    sizes, table = curves.leak.diameter_lod, curves.leak.contrast
    for row in range(1, len(sizes)):
        rest = StellarLeak(np.delete(sizes, row), np.delete(table, row, axis=0))
        error = np.abs(rest.contrast_around(sizes[[row]])[0] / table[row] - 1)
        assert np.median(error) < 0.1
        # The worst are behind the mask and in the image's corners; the last is an extrapolation.
        assert error.max() < (0.3 if row < len(sizes) - 1 else 0.6)


def test_a_star_whose_search_shows_no_planet_has_no_median_one_to_follow_up():
    settings = {
        "instrument.coronagraph.table": package(),
        "catalog.max_distance": "8 pc",
        "survey.follow_up_at": "median",
    }
    assert len(precompute_without_gains(drmsim.load_mission("hwo_6m", settings)).targets) > 5
