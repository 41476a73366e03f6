"""Change each AYO key that `drmsim import` carries over, and compare the effect with pyEDITH's.

The input is a published AYO run with its Yield Input Package. A key that pyEDITH cannot test is
compared with the meaning that the comments in AYO's input file give it.
"""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
from astropy.io import fits

import drmsim
from drmsim.importers.ayo_file import parse_ayo
from drmsim.optics import read as optics
from drmsim.planning.inputs.read import read_inputs
from drmsim.planning.targets.select import qualifying
from drmsim.planning.visit.costs import visit_costs
from tests.validation.common import (
    Check,
    precompute_without_gains,
    read_columns,
    reference_file,
    reported,
    within,
)
from tests.validation.pyedith_peer import (
    FLUX_RATIO,
    STAR,
    Calculation,
    brightest_pixels,
    require_pyedith,
)

# The differences allowed in the factor by which a change multiplies a count rate, and a time.
# A time sums terms on which the codes already differ by a few percent, so it is allowed more.
RATE_TOLERANCE, TIME_TOLERANCE = 0.01, 0.03
# Bounds on the count rates where the codes' models differ. yippy's core areas are good to 5%, and
# pyEDITH takes a cubic through the table of zodiacal colour, where drmsim takes straight lines.
LOOSER = {"PSF_trunc_ratio": 0.05, "lambda": 0.07, "sc_lambda": 0.02}
LEAST_EFFECT = 0.1  # a change that does less than this would test nothing
# Stellar radii in solar radii. The codes interpolate differently between a design's stellar
# diameters, so the star is a point, except where its size is what the import approximates.
RADII = {"Point": 0.01, "Sun": 1}
# The planet is at 3.4 lambda/D. pyEDITH counts the detector's pixels for a core at about that
# separation, wherever the planet is, so only there can the codes' detector noise be compared.
NEAR_PIXELS, FAR_PIXELS = 13, 40
BAND = {"": 3, "sc_": 12}  # the indices of the search at 500 nm and of the spectrum at 953 nm
# The published run has noiseless detectors, with which the detectors' other keys would do nothing.
NOISE = {"det_DC": 3e-4, "det_RN": 0.5, "sc_det_DC": 3e-5, "sc_det_RN": 0.1}
LABELS = {"starlight": "leak", "noise_floor": "noise floor", "longest": "longest visit"}

# Each case is the keys to change, and the quantity to show. "x2" doubles a key's value or values.
READ_BY_PYEDITH = (
    ({"D": 9}, "time"),
    ({"coronagraph1": "other", "sc_coronagraph1": "other"}, "time"),
    ({"PSF_trunc_ratio": [0.5]}, "planet"),
    ({"nchannels": 1}, "time"),
    ({"CRb_multiplier": 1}, "time"),
    ({"noisefloor_PPF": 10}, "noise_floor"),
    ({"nexozodis": 10}, "time"),
    ({"Tcontam": 0.7}, "time"),
    ({"nrolls1": 3, "sc_nrolls1": 3}, "time"),
    ({"nrolls1": 3, "sc_nrolls1": 3}, "longest"),
    ({"toverhead_fixed": 1e5, "sc_toverhead_fixed": 1e5}, "time"),
    ({"toverhead_multi": 1.5, "sc_toverhead_multi": 1.5}, "time"),
    ({"td_limit": 3e6, "tsc_limit": 3e6}, "longest"),
    ({"broadband": 0, "SR": 20}, "planet"),
    ({"sc_broadband": 1}, "planet"),
    ({"sc_SR": 70}, "time"),
    *(
        ({prefix + name: value}, shown)
        for name, value, shown in (
            ("lambda", "x1.2", "time"),
            ("SNR", "x0.7", "time"),
            ("Toptical", "x1.5", "time"),
            ("det_QE", 0.7, "time"),
            ("det_dQE", 0.9, "time"),
            ("det_DC", "x3", "detector"),
            ("det_RN", "x2", "detector"),
            ("det_tread", 300, "detector"),
            ("det_npix_multiplier", "x2", "detector"),
            ("det_pixscale_mas", 3, "detector"),
        )
        for prefix in BAND
    ),
)
APPLIED_TO_PYEDITH = (
    ({"raw_contrast_floor": 1e-10}, "starlight"),
    ({"coro_bw_multiplier": 1.5}, "planet"),
    ({"sc_coro_bw_multiplier": 0.05}, "planet"),
    ({"coro_throughput_multiplier": 0.7}, "time"),
    ({"sc_coro_throughput_multiplier": 1.3}, "time"),
)
# The import lists these as approximated. Each case also has the bound to which it is held.
APPROXIMATED = (
    ({"noisefloor_contrast": 3e-12, "noisefloor_PPF": None}, "noise_floor", 0.03),
    ({"coro_contrast_multiplier": 2, "sc_coro_contrast_multiplier": 2}, "starlight", 0.03),
    ({"coro_pixscale_multiplier": 1.2, "sc_coro_pixscale_multiplier": 1.2}, "zodi", 0.03),
)
REPLACES = {
    "raw_contrast_floor": ("starlight", "noise_floor"),
    "noisefloor_contrast": ("noise_floor",),
}


class Bench:
    """A folder in which versions of the published run are written, and given to both codes."""

    def __init__(self, folder):
        self.folder, self.carried = folder, set()
        shutil.copytree(reference_file("coronagraphs/eac1_aavc_whole"), folder / "eac1")
        _write_other_design(folder / "eac1", folder / "other")
        magnitudes = [f"{band}mag" for band in "UBVRIJHK"]
        star = STAR | dict.fromkeys(magnitudes, STAR["magnitude"])
        star |= {"luminosity": 1, "mass": 1}
        del star["magnitude"]
        for name, radius in RADII.items():
            rows = ["name", "radius", *star], [name, radius, *star.values()]
            (folder / f"{name}.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        # Every key that AYO's file mentions is set, including those that it has commented out.
        path = reference_file("ayo/yield_run.ayo")
        self.base = parse_ayo(re.sub(r"(?m)^;(?=\w+ ?=)", "", path.read_text()), path) | NOISE
        self.base |= {"coronagraph1": "eac1", "sc_coronagraph1": "eac1"}
        self.base |= {"nrolls1": 0, "sc_nrolls1": 0}  # the design's number of rolls
        self.mission(self.settings({}))
        del self.base["noisefloor_contrast"]

    def settings(self, changes):
        """Return the run's settings with these changes. None removes a key."""
        settings = self.base | changes
        for name, value in changes.items():
            if isinstance(value, str) and value.startswith("x"):
                settings[name] = np.multiply(self.base[name], float(value[1:])).tolist()
        for name in ("coronagraph1", "sc_coronagraph1"):
            settings[name] = str(self.folder / settings[name])
        return {name: value for name, value in settings.items() if value is not None}

    def mission(self, settings, catalog=None):
        """Import the settings as an AYO file, and return the mission."""
        path = self.folder / "run.ayo"
        path.write_text("\n".join(f"{name} = {value!r}" for name, value in settings.items()))
        imported = drmsim.import_mission(path, catalog=catalog or self.folder / "Point.csv")
        imported.save(self.folder / "run.yaml", force=True)
        self.account = imported.account
        self.carried |= imported.account.carried.keys()
        return drmsim.load_mission(self.folder / "run.yaml")

    def both(self, changes, *, longest=False, pixels=NEAR_PIXELS, star="Point"):
        """Return pyEDITH's results and drmsim's, each by the band's prefix and the quantity."""
        settings, theirs, ours = self.settings(changes), {}, {}
        mission = self.mission(settings, self.folder / f"{star}.csv")
        for prefix, band in BAND.items():
            peer = Calculation(settings, prefix, band, pixels, RADII[star])
            results = peer.results() | ({"longest": peer.longest_visit_s()} if longest else {})
            name = (
                f"{'spectrum_' if prefix else ''}{1000 * settings[f'{prefix}lambda'][band]:.0f}nm"
            )
            own = _drmsim_results(mission, star, name, peer.separation_arcsec, FLUX_RATIO[prefix])
            for quantity, value in results.items():
                theirs[prefix, quantity], ours[prefix, quantity] = value, own[quantity]
        return theirs, ours


def _write_other_design(source, folder):
    """Write a package that differs from `source` in every image, and in the cards that count."""
    folder.mkdir()
    gains = {"offax_psf": 0.8, "stellar_intens": 2, "sky_trans": 0.9}
    for path in source.glob("*.fits"):
        data, header = fits.getdata(path, header=True)
        header.update(OBSCURED=0.3, MINLAM=0.92, MAXLAM=1.08, NROLLS=2)
        fits.writeto(folder / path.name, data * gains.get(path.stem, 1), header)


def _drmsim_results(mission, star, band, arcsec, flux_ratio):
    delta_mag = -2.5 * np.log10(flux_ratio)
    result = drmsim.exposure(
        mission, star, filter=band, delta_mag=delta_mag, separation_arcsec=arcsec, plan=False
    )
    exposures_s = np.array([result.exposure_s or np.inf, mission.instrument.max_exposure_s])
    costs = visit_costs(read_inputs(mission).observer(), exposures_s, exposures_s)
    visit_s, longest_s = costs.follow_up_s if band.startswith("spectrum") else costs.search_s
    return result.count_rates | {
        "time": np.inf if result.obstacle else visit_s,
        "longest": longest_s,
    }


@contextmanager
def _bench():
    """Yield a Bench. Meanwhile drmsim reduces each package once, and not at every reading."""
    reduce, designs = optics.package_design, {}

    def once(folder, photometry, digests):
        key = folder.path.resolve(), photometry
        if key not in designs:
            designs[key] = reduce(folder, photometry, digests)
        return designs[key]

    with TemporaryDirectory() as folder, patch.object(optics, "package_design", once):
        yield Bench(Path(folder))


def _named(changes):
    shown = {name: value for name, value in changes.items() if value is not None}
    text = ", ".join(f"`{name}` = {value}" for name, value in shown.items())
    return text.replace("= x", "× ").replace("= other", "= another design")


def _row(bench, before, case, source, star="Point", bound=None):
    """Compare the factors by which a change multiplies every count rate and time, in both bands.

    `bound` replaces the usual tolerances, for a key that the import approximates.
    """
    changes, shown = case
    after = bench.both(changes, longest=shown == "longest", star=star)
    theirs, ours = (
        {key: new[key] / old[key] for key in new} for new, old in zip(after, before, strict=True)
    )
    for key in theirs:  # a floor replaces a count rate, so the new rates themselves are compared
        if any(key[1] in REPLACES.get(name, ()) for name in changes):
            ours[key] = after[1][key] / before[0][key]
    misses = np.array([abs(ours[key] / theirs[key] - 1) for key in theirs])
    is_time = np.array([quantity in ("time", "longest") for _, quantity in theirs])
    worst = misses[~is_time].max(), misses[is_time].max()
    allowed = RATE_TOLERANCE, TIME_TOLERANCE
    if loose := LOOSER.keys() & changes.keys():
        bound = LOOSER[loose.pop()]
    if bound:
        allowed = bound, TIME_TOLERANCE
    key = "sc_" if all(name.startswith("sc_") for name in changes) else "", shown
    return Check(
        f"{_named(changes)}: {LABELS.get(shown, shown)}",
        f"{source}: × {theirs[key]:.4g}",
        f"× {ours[key]:.4g}; {worst[0]:.1%}, {worst[1]:.1%}",
        f"{'held to ' if bound else ''}{allowed[0]:.0%}, {allowed[1]:.0%}",
        bool(abs(theirs[key] - 1) > LEAST_EFFECT and np.less_equal(worst, allowed).all()),
    )


def _clock_induced_charge(bench):
    """Compare the noise of photon counters that have no other noise, at several hard IWAs."""
    charge = {"det_CIC": 1.3e-3, "sc_det_CIC": 1.3e-3}
    ratios, misses = [], []
    for iwa_lod in range(4):
        quiet = dict.fromkeys(NOISE, 0) | {"IWA": iwa_lod}
        before, (theirs, ours) = bench.both(quiet), bench.both(quiet | charge)
        for prefix in BAND:
            ratios.append(ours[prefix, "detector"] / theirs[prefix, "detector"])
            time = prefix, "time"
            misses.append((ours[time] / before[1][time]) / (theirs[time] / before[0][time]) - 1)
    quantity = f"{_named(charge)}, with `IWA` from 0 to 3"
    spread = f"{min(ratios):.1f} to {max(ratios):.1f} times"
    held = bool(min(ratios) > 2 and max(ratios) < 2.5)
    yield Check(f"{quantity}: detector", "pyEDITH", spread, "held to 2 to 2.5", held)
    yield within("The same: change in time", "pyEDITH", misses, TIME_TOLERANCE)


def _meaning(changes, quantity, expected, ours, tolerance):
    passed = bool(abs(ours - expected) <= tolerance * expected)
    return Check(
        f"{_named(changes)}: {quantity}",
        f"closed form: {expected:.5g}",
        f"{ours:.5g}",
        f"{tolerance:.1%}" if tolerance else "exact",
        passed,
    )


def _closed_forms(bench):
    """Yield the changed keys and a row for each of the keys that only a whole survey uses."""
    for name, angle_lod, end in (("IWA", 3, "inner_arcsec"), ("OWA", 20, "outer_arcsec")):
        changes = {name: angle_lod}
        bands = read_inputs(bench.mission(bench.settings(changes))).observer().bands
        expected_mas = angle_lod * 0.5e-6 / bench.base["D"] * np.degrees(3.6e6)
        ours_mas = 1e3 * getattr(bands, end)[BAND[""]]
        yield changes, _meaning(changes, "mas at 500 nm", expected_mas, ours_mas, 0.001)

    catalog = reference_file("ayo/target_list.csv")
    listed = read_columns(catalog)
    for name, most, column in (
        ("target_vmag_cut", 4.5, "Vmag"),
        ("target_distance_cut", 10, "dist (pc)"),
    ):
        changes = {name: most}
        kept = qualifying(read_inputs(bench.mission(bench.settings(changes), catalog)))[1].kept
        yield changes, _meaning(changes, "stars kept", np.sum(listed[column] <= most), len(kept), 0)

    changes = {"total_survey_time": 0.25, "minvisits": 3}
    plan = precompute_without_gains(bench.mission(bench.settings(changes), catalog))
    used_days = drmsim.run(plan, 2000)["observing_time_s"].max() / 86400
    yield (
        changes,
        _meaning(
            {"total_survey_time": 0.25},
            "most days that a DRM uses",
            0.25 * 365.25,
            used_days,
            0.002,
        ),
    )
    planned = plan.targets.planned_visits
    yield (
        changes,
        _meaning({"minvisits": 3}, "fewest visits allotted", 3, planned[planned > 0].min(), 0),
    )


def _freed_by_discoveries():
    """Return the share of AYO's time for searches that follows a discovery at the same star."""
    visits = read_columns(reference_file("ayo/observations.csv"))
    star, number, days = visits["starID"], visits["Visit #"], visits["Exp Time (days)"]
    earlier = (star == star[:, None]) & (number < number[:, None])
    return days @ (earlier @ visits["exoEarth candidate yield"]) / days.sum()


def _unchanged(near, far):
    """Compare the codes' results for the run as it stands, with the planet near and far."""

    def differences(results, *names):
        theirs, ours = results
        return [ours[key] / theirs[key] - 1 for key in theirs if key[1] in names]

    for label, results, names, tolerance in (
        ("planet, zodi, exozodi and detector", near, "planet zodi exozodi detector", 0.05),
        ("time and longest visit", near, "time longest", 0.1),
        ("leak and noise floor", near, "starlight noise_floor", None),
        ("leak and noise floor, at 10 λ/D", far, "starlight noise_floor", 0.05),
        ("detector, at 10 λ/D", far, "detector", None),
    ):
        misses = differences(results, *names.split())
        if tolerance:
            yield within(f"Unchanged: {label}", "pyEDITH", misses, tolerance)
        else:
            yield reported(f"Unchanged: {label}", "pyEDITH", f"{max(misses, key=abs):+.0%}")


def _contrast_over_peak():
    """Show that AYO's contrast is the leak over the brightest pixel of a planet's PSF."""
    folder = reference_file("coronagraphs/eac1_aavc_whole")
    listed = read_columns(reference_file("ayo/coronagraph1.csv"))
    rows = (listed["Sep (l/D)"] > 2) & (listed["Sep (l/D)"] < 28)
    separation_lod, contrast = (
        listed["Sep (l/D)"][rows],
        listed["Contrast (for a point source)"][rows],
    )
    leaks, header = fits.getdata(folder / "stellar_intens.fits", header=True)
    pixel_lod = header["PIXSCALE"]
    radius_lod = pixel_lod * np.hypot(*(np.indices(leaks[0].shape) + 0.5 - header["XCENTER"]))
    leak = [leaks[0][np.abs(radius_lod - ring) < pixel_lod / 2].mean() for ring in separation_lod]
    misses = leak / brightest_pixels(folder, separation_lod) / contrast - 1
    return within("AYO's contrast, as the leak over a PSF's brightest pixel", "AYO", misses, 0.03)


def ayo_keys():
    """Each AYO key that is carried over, changed in both codes"""
    require_pyedith()
    yield _contrast_over_peak()
    with _bench() as bench:
        before = bench.both({}, longest=True)
        yield from _unchanged(before, bench.both({}, pixels=FAR_PIXELS))
        tested = set()
        for cases, source in ((READ_BY_PYEDITH, "pyEDITH"), (APPLIED_TO_PYEDITH, "as documented")):
            for case in cases:
                tested |= case[0].keys()
                yield _row(bench, before, case, source)
        before = bench.both({}, star="Sun")
        for changes, shown, bound in APPROXIMATED:
            tested |= changes.keys()
            yield _row(bench, before, (changes, shown), "as documented", "Sun", bound)
            assert not bench.account.carried.keys() & changes.keys()
        yield from _clock_induced_charge(bench)
        tested |= {"det_CIC", "sc_det_CIC"}
        for changes, check in _closed_forms(bench):
            tested |= changes.keys()
            yield check
        freed = f"{_freed_by_discoveries():.0%}"
        yield reported(
            "`minvisits` = 6: search time that follows a discovery", f"AYO: {freed}", "none"
        )
        missing = ", ".join(sorted(bench.carried - tested))
        quantity = f"Of the {len(bench.carried)} keys carried over, those with no row"
        yield Check(quantity, "none", missing or "none", "none", not missing)
