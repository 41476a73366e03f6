"""Compute a star's flux in any band from a template spectrum scaled to its magnitudes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.catalog.classify import classify
from drmsim.catalog.spectra import BAND_NM, KINDS, REDDEST_NM, band_ends_nm, spectra_of
from drmsim.catalog.stars import Catalog

_LOG_NM = np.log(list(BAND_NM.values()))
# Below this wavelength the Pickles atlas has few cool stars, and a cool star's flux depends on its
# activity.
_BLUEST_RELIABLE_NM = 300
_N_NAMED = 3  # the most stars that a note lists by name


@dataclass(frozen=True)
class Passband:
    """A top-hat band centred on the wavelength `nm`, of width `nm / resolving_power`.

    If `zero_point_jy` is given, every flux is multiplied by its ratio to Vega's flux in the band.
    """

    nm: float
    resolving_power: float
    zero_point_jy: float | None = None


def fluxes_jy(stars: Catalog, bands: Sequence[Passband]) -> Floats:
    """Return each star's flux density in each band, in Jy, with shape (band, star).

    The flux is NaN for a star with no magnitude.
    """
    found = classify(stars)
    table = np.full((len(bands), len(stars)), np.nan)
    for kind in np.unique(found.kind):
        spectra, rows = spectra_of(KINDS[kind]), found.kind == kind
        v_k = found.v_k[rows]
        offsets = _without_gaps(found.anchors[rows] - spectra.magnitudes_at(v_k))
        for index, band in enumerate(bands):
            log_jy = np.log10(spectra.band_jy(band.nm, band.resolving_power))
            offset = (offsets * _offset_weights(band)).sum(axis=1)
            table[index, rows] = 10 ** (np.interp(v_k, spectra.v_k, log_jy) - 0.4 * offset)
    for index, band in enumerate(bands):
        if band.zero_point_jy is not None:
            (vega_jy,) = spectra_of("Vega").band_jy(band.nm, band.resolving_power)
            table[index] *= band.zero_point_jy / vega_jy
    return table


def _without_gaps(offsets: Floats) -> Floats:
    """Fill the NaNs in each star's magnitude offsets, which have shape (star, band).

    An offset is a measured magnitude minus the template's. Gaps are interpolated linearly in log
    wavelength, and the first and last known offsets are held constant beyond them.
    """
    filled, known = offsets.copy(), np.isfinite(offsets)
    # Stars that lack the same bands are filled together. A pattern has one bit for each band.
    patterns = known @ 2 ** np.arange(len(_LOG_NM))
    for pattern in np.unique(patterns[patterns > 0]):
        rows = np.flatnonzero(patterns == pattern)
        present = known[rows[0]]
        shares = [np.interp(_LOG_NM, _LOG_NM[present], one) for one in np.eye(present.sum())]
        filled[rows] = offsets[rows][:, present] @ np.array(shares)
    return filled


def _offset_weights(band: Passband) -> Floats:
    """Return the weight of each band of BAND_NM in the mean magnitude offset across `band`."""
    blue, red = band_ends_nm(band.nm, band.resolving_power)
    across = np.log(np.linspace(blue, red, 33)[1::2])  # the middles of 16 slices
    return np.array([np.interp(across, _LOG_NM, one).mean() for one in np.eye(len(_LOG_NM))])


def flux_notes(stars: Catalog, bands: Mapping[str, Passband]) -> list[str]:
    """Return notes for the user on where `fluxes_jy` is doubtful for these stars and bands."""
    return [*_star_notes(stars), *band_notes(bands)]


def _star_notes(stars: Catalog) -> list[str]:
    found, notes = classify(stars), []
    doubted = np.flatnonzero(found.left_out.any(axis=1))
    if len(doubted):
        letters = np.array([band[0].upper() for band in BAND_NM])
        nearest = doubted[np.argsort(stars.distance_pc[doubted], kind="stable")[:_N_NAMED]]
        named = [f"{stars.name[i]} ({', '.join(letters[found.left_out[i]])})" for i in nearest]
        if len(doubted) > _N_NAMED:
            named.append(f"{len(doubted) - _N_NAMED:,} more")
        notes.append(
            "left out magnitudes that are blended, or far from the star's others and its type, "
            f"for {', '.join(named)}"
        )
    if found.guessed.any():
        notes.append(
            f"no colour, spectral type or temperature for {found.guessed.sum():,} of the stars, as "
            f"{stars.name[found.guessed][0]}; their spectra are guessed from their luminosities"
        )
    return notes


def band_notes(bands: Mapping[str, Passband]) -> list[str]:
    """Return notes for the user on the bands in which `fluxes_jy` is doubtful."""
    notes = []
    ends = {name: band_ends_nm(band.nm, band.resolving_power) for name, band in bands.items()}
    if names := [name for name, (_, red) in ends.items() if red > REDDEST_NM]:
        notes.append(
            f"the spectra end at {REDDEST_NM} nm, so the flux beyond, in {', '.join(names)}, is "
            "extrapolated by the Rayleigh-Jeans law, and too faint for cool stars"
        )
    if names := [name for name, (blue, _) in ends.items() if blue < _BLUEST_RELIABLE_NM]:
        notes.append(
            f"the spectra of cool stars are unreliable below {_BLUEST_RELIABLE_NM} nm, in "
            f"{', '.join(names)}, and may be wrong many times over"
        )
    return notes
