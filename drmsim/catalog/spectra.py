"""The bundled template spectra: one sequence per kind of star, in order of rising V - K."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.bundled import PACKAGE
from drmsim.catalog.dwarfs import dwarf, luminosity_class, subclass

# The magnitude fields of a catalog, from blue to red, and their wavelengths in nm.
BAND_NM = {
    "bmag": 438,
    "vmag": 550,
    "rmag": 641,
    "imag": 798,
    "jmag": 1235,
    "hmag": 1662,
    "kmag": 2159,
}
KINDS = ("V", "III", "D")  # dwarfs, giants and white dwarfs
# The wavelength at which the bundled spectra end.
REDDEST_NM = 2500
# The flux density of a source of AB magnitude 0.
_AB_JY = 3631.0


@dataclass(frozen=True)
class Spectra:
    """A sequence of template spectra, each of a star with V = 0.

    Between neighbouring spectra, magnitudes are interpolated linearly in V - K.
    """

    subclass: Floats  # (spectrum,): spectral subclass, counted from O0
    magnitudes: Floats  # (spectrum, band): magnitudes in the bands of BAND_NM
    ab: Floats  # (spectrum, bin): mean AB magnitude in each wavelength bin
    edges_nm: Floats  # (bin + 1,): edges of the wavelength bins

    @property
    def v_k(self) -> Floats:
        return self.magnitudes[:, 1] - self.magnitudes[:, -1]

    def v_k_of_type(self, subclasses: Floats) -> Floats:
        """Return the V - K of each spectral subclass, counted from O0."""
        order = np.argsort(self.subclass)
        return np.asarray(np.interp(subclasses, self.subclass[order], self.v_k[order]))

    def magnitudes_at(self, v_k: Floats) -> Floats:
        """Return the magnitudes of a V = 0 star at each V - K, with shape (star, band)."""
        return np.stack([np.interp(v_k, self.v_k, band) for band in self.magnitudes.T], axis=1)

    def band_jy(self, nm: float, resolving_power: float) -> Floats:
        """Return each spectrum's flux density, in Jy, in a top-hat band centred on `nm`.

        The value is the photon rate in the band divided by `photons_per_jansky`. Beyond REDDEST_NM,
        each spectrum is extrapolated by the Rayleigh-Jeans law.
        """
        blue, red = band_ends_nm(nm, resolving_power)
        jy = _AB_JY * 10 ** (-0.4 * self.ab)
        inside = jy @ np.diff(np.log(np.clip(self.edges_nm, blue, red)))
        start, end = max(blue, REDDEST_NM), max(red, REDDEST_NM)
        beyond = jy[:, -1] * self.edges_nm[-2] * REDDEST_NM * (start**-2 - end**-2) / 2
        return np.asarray(resolving_power * (inside + beyond))


def band_ends_nm(nm: float, resolving_power: float) -> tuple[float, float]:
    """Return the blue and red edges of a band centred on `nm`, of width `nm / resolving_power`."""
    half_width = nm / resolving_power / 2
    return nm - half_width, nm + half_width


@cache
def spectra_of(kind: str) -> Spectra:
    """Return the bundled spectra for `kind`, which is one of KINDS or "Vega"."""
    text = (PACKAGE / "data/spectra.csv").read_text("utf-8")
    header, *lines = (line for line in text.splitlines() if not line.startswith("#"))
    n_bands = len(BAND_NM)
    edges_nm = np.array([*header.split(",")[1 + n_bands :], REDDEST_NM], float)
    rows = dict(line.split(",", 1) for line in lines)
    if kind == "Vega":
        labels = ["Vega"]
    else:
        labels = [name for name in rows if name != "Vega" and luminosity_class(name) == kind]
    values = np.loadtxt([rows[name] for name in labels], delimiter=",", ndmin=2) / 1000  # mmag
    subclasses = np.array([subclass(name) for name in labels])
    if kind == "V":
        # The Pickles atlas ends at M6, so extrapolate its M4-to-M6 trend to an M9 dwarf's V - K.
        m4, m6 = (values[labels.index(name)] for name in ("M4V", "M6V"))
        k, m9 = n_bands - 1, np.array([subclass("M9")])
        steps = (-dwarf("v_k", "type", m9) - m6[k]) / (m6[k] - m4[k])
        values = np.vstack([values, m6 + steps * (m6 - m4)])
        subclasses = np.append(subclasses, m9)
    order = np.argsort(-values[:, n_bands - 1])
    return Spectra(subclasses[order], values[order, :n_bands], values[order, n_bands:], edges_nm)
