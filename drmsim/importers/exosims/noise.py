"""EXOSIMS's noise models in drmsim's terms.

With Nemati's, a planet's count rate is multiplied by PCeff and no background is. drmsim's quantum
efficiency multiplies all light, so the factor on the backgrounds divides it out of them again.
"""

import math
from dataclasses import dataclass

import numpy as np

from drmsim.base.units import factor
from drmsim.importers.draft import Keys, quantity
from drmsim.importers.exosims.curves import is_file, read_rows
from drmsim.importers.exosims.modes import Mode, or_top_level
from drmsim.importers.exosims.script import Script

_SHOT_NOISE = (
    "drmsim also counts a planet's own shot noise in a search, where EXOSIMS leaves it out"
)


@dataclass(frozen=True)
class Noise:
    """What multiplies the planet's light, and the variances of other light and of the detector."""

    instrument: Keys
    is_nemati: bool
    counted: float = 1.0
    excess: float = 1.0
    reference_light: float = 1.0
    reference_detector: float = 1.0

    @property
    def factor(self) -> float:
        return self.reference_light * self.excess / self.counted

    def put_factor(self, target: str, value: float) -> None:
        top = Keys(self.instrument.draft)
        Keys(top.draft, "modules.").used("OpticalSystem", "instrument", _SHOT_NOISE)
        if self.is_nemati:
            self.instrument.put(target, value, "ENF PCeff")
            top.used("ref_dMag ref_Time", target)


def noise_of(script: Script, mode: Mode) -> Noise:
    keys, instrument = script.keys, or_top_level(mode.instrument)
    if script.module("OpticalSystem") != "Nemati":
        return Noise(instrument, is_nemati=False)
    # A share of the time goes on a reference star, which is brighter by ref_dMag.
    share = keys.number("ref_Time", 0)
    return Noise(
        instrument,
        is_nemati=True,
        counted=instrument.number("PCeff", 0.8, positive=True),
        excess=instrument.number("ENF", 1, positive=True) ** 2,
        reference_light=1 + 10 ** (-0.4 * keys.number("ref_dMag", 3)) / share if share else 1,
        reference_detector=1 + share,
    )


def import_detector(script: Script, mode: Mode, noise: Noise, section: str) -> None:
    keys = noise.instrument
    efficiency = _quantum_efficiency(script, mode) * noise.counted
    keys.put(f"{section}.quantum_efficiency", efficiency, "QE PCeff" if noise.is_nemati else "QE")
    # drmsim's factor on the backgrounds multiplies the detector's variance too.
    scale = noise.reference_detector / noise.factor
    dark_e_s = keys.number("idark", 1e-4) * noise.excess * scale
    keys.put(f"{section}.dark_current", quantity(dark_e_s, "electron/s"), "idark")
    read_e = math.sqrt(keys.number("sread", 1e-6) * scale)  # sread is a variance
    keys.put(f"{section}.read_noise", quantity(read_e, "electron"), "sread")
    charge_e = 0.0
    if noise.is_nemati:
        charge_e = keys.number("CIC", 0.001) * noise.excess * scale
        keys.put(f"{section}.clock_induced_charge", quantity(charge_e, "electron"), "CIC")

    if dark_e_s or read_e or charge_e:
        pixel = quantity(keys.number("pixelScale", 0.02), "arcsec")
        keys.put(f"{section}.pixel_scale", pixel, "pixelScale")
        if mode.is_spectrograph:
            keys.put(f"{section}.pixel_factor", keys.number("lenslSamp", 2) ** 2, "lenslSamp")
    else:
        keys.unused("pixelScale lenslSamp", "the detector has no noise")
    if not (read_e or charge_e):
        keys.unused("texp", "the detector has no noise per read")
        script.keys.unused("texp_flag", "the detector has no noise per read")
    elif noise.is_nemati and script.keys.switch("texp_flag", default=False):
        how = "frames suit all the light at the inner working angle, not the planet's alone"
        script.keys.put(f"{section}.read_time", "auto", "texp_flag", how)
        keys.unused("texp", "texp_flag chooses the frame time")
    else:
        keys.put(f"{section}.read_time", quantity(keys.number("texp", 100), "s"), "texp")
        script.keys.unused("texp_flag", "it is off, or this optical system does not read it")


def _quantum_efficiency(script: Script, mode: Mode) -> float:
    """At the band's centre, as in EXOSIMS."""
    keys = or_top_level(mode.instrument)
    if not is_file(keys, "QE"):
        return keys.number("QE", 0.9)
    (wavelengths, values), header = read_rows(script.files([(keys, "QE")])[0], [])
    try:
        nm = wavelengths * factor(str(header.get("UNITS", "nm")), "nm")
    except ValueError:
        keys.refuse("QE", f"its file's UNITS, '{header['UNITS']}', is not a length; mend that card")
    if not nm[0] <= mode.wavelength_nm <= nm[-1]:
        keys.refuse("QE", f"its table does not reach {mode.wavelength_nm:g} nm; add a row")
    return float(np.interp(mode.wavelength_nm, nm, values))


def import_noise_floor(script: Script, search: Mode, spectrum: Mode | None) -> None:
    """It is the leak times ppFact and stabilityFact, and one factor serves every band."""
    keys, target = script.keys, "instrument.coronagraph.post_processing_factor"
    floor = _floor(script, search, "ppFact")
    if floor:
        keys.put(target, min(1 / floor, 1e6), "ppFact", _residual(script, "ppFact")[1])
        keys.used("stabilityFact", target)
    if spectrum is not None:
        own = _floor(script, spectrum, "ppFact_char")
        given = 0.0 if spectrum.has_starshade and not search.has_starshade else floor
        how = f"the floor of spectra is {given:.3g} of their leak, where EXOSIMS's is {own:.3g}"
        if own or given:
            keys.used("ppFact_char", target, "" if math.isclose(own, given) else how)
    why = "there is no noise floor in such a mode, as behind a starshade in Nemati's model"
    keys.unused("ppFact ppFact_char stabilityFact", why)


def _floor(script: Script, mode: Mode, name: str) -> float:
    """As a share of drmsim's leak, which the quantum efficiency has cut by PCeff."""
    noise = noise_of(script, mode)
    if noise.is_nemati and mode.has_starshade:
        return 0.0
    return _residual(script, name)[0] * script.keys.number("stabilityFact", 1) / noise.counted


def _residual(script: Script, name: str) -> tuple[float, str]:
    if not is_file(script.keys, name):
        return script.keys.number(name, 1), ""
    rows, _ = read_rows(script.files([(script.keys, name)])[0], [])
    return float(np.median(rows[1])), "its table's median holds at every separation"
