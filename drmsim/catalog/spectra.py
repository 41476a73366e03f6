"""The bundled spectra: for each kind of star, a sequence along which V - K rises."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.bundled import PACKAGE
from drmsim.catalog.dwarfs import dwarf, luminosity_class, subclass

# The magnitudes of a catalog, from blue to red, and their wavelengths in nm.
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
REDDEST_NM = 2500
_AB_JY = 3631.0


@dataclass(frozen=True)
class Spectra:
    """Stars of V = 0. Between two of them, magnitudes are linear in V - K."""

    subclass: Floats  # (spectrum,)
    magnitudes: Floats  # (spectrum, band)
    ab: Floats  # (spectrum, bin)
    edges_nm: Floats  # (bin + 1,)

    @property
    def v_k(self) -> Floats:
        return self.magnitudes[:, 1] - self.magnitudes[:, -1]

    def v_k_of_type(self, subclasses: Floats) -> Floats:
        order = np.argsort(self.subclass)
        return np.asarray(np.interp(subclasses, self.subclass[order], self.v_k[order]))

    def magnitudes_at(self, v_k: Floats) -> Floats:
        """(star, band)"""
        return np.stack([np.interp(v_k, self.v_k, band) for band in self.magnitudes.T], axis=1)

    def band_jy(self, nm: float, resolving_power: float) -> Floats:
        """Each spectrum's flux in a flat band: its photons, over `photons_per_jansky`.

        Beyond the table, a spectrum goes on by the Rayleigh-Jeans law.
        """
        blue, red = band_ends_nm(nm, resolving_power)
        jy = _AB_JY * 10 ** (-0.4 * self.ab)
        inside = jy @ np.diff(np.log(np.clip(self.edges_nm, blue, red)))
        start, end = max(blue, REDDEST_NM), max(red, REDDEST_NM)
        beyond = jy[:, -1] * self.edges_nm[-2] * REDDEST_NM * (start**-2 - end**-2) / 2
        return np.asarray(resolving_power * (inside + beyond))


def band_ends_nm(nm: float, resolving_power: float) -> tuple[float, float]:
    half_width = nm / resolving_power / 2
    return nm - half_width, nm + half_width


@cache
def spectra_of(kind: str) -> Spectra:
    """Those of one of KINDS, or of Vega."""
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
        # The atlas ends at M6. Its trend from M4 goes on, to the colour of an M9 dwarf.
        m4, m6 = (values[labels.index(name)] for name in ("M4V", "M6V"))
        k, m9 = n_bands - 1, np.array([subclass("M9")])
        steps = (-dwarf("v_k", "type", m9) - m6[k]) / (m6[k] - m4[k])
        values = np.vstack([values, m6 + steps * (m6 - m4)])
        subclasses = np.append(subclasses, m9)
    order = np.argsort(-values[:, n_bands - 1])
    return Spectra(subclasses[order], values[order, :n_bands], values[order, n_bands:], edges_nm)
