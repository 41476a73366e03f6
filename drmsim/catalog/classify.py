"""Fit a template spectrum to each star, and choose which of its magnitudes to trust."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from drmsim.base.arrays import Flags, Floats, Ints
from drmsim.catalog.derive import distance_modulus
from drmsim.catalog.dwarfs import dwarf, luminosity_class, subclass
from drmsim.catalog.spectra import BAND_NM, KINDS, spectra_of
from drmsim.catalog.stars import Catalog, lists

_V = list(BAND_NM).index("vmag")
# Typical scatter of a good magnitude about the best-fitting spectrum, for B, V, R, I, J, H and K.
# It is larger in J, H and K because bright stars saturate 2MASS.
_SCATTER_MAG = np.array([0.07, 0.05, 0.07, 0.07, 0.1, 0.1, 0.1])
# A fault is a set of magnitudes that may be wrong together. The fit drops them only if that lowers
# chi-squared by more than the fault's penalty. The penalty is 3.5 sigma for one magnitude, and
# little more for a set with a common cause.
_FAULT_PENALTIES: dict[tuple[str, ...], float] = {(band,): 12.0 for band in BAND_NM}
_FAULT_PENALTIES["rmag", "imag"] = 14.0  # Johnson or Sloan magnitudes mistaken for Cousins
_FAULT_PENALTIES["jmag", "hmag", "kmag"] = 15.0  # one blended or saturated image
# V is the best measured, so several other bands must disagree with it before it is dropped.
_FAULT_PENALTIES[("vmag",)] = 22.0
# A clue is the V - K suggested by a star's spectral type, temperature or absolute magnitude. These
# weights cap the chi-squared added for disagreeing with the clues. A stated type or temperature
# outweighs one fault, whereas a guess from the main sequence only settles what the magnitudes leave
# open.
_STATED_WEIGHT, _GUESS_WEIGHT = 20.0, 1.0
# A star with no luminosity class is a giant if it is larger than _GIANT_RADIUS and cooler than
# _GIANT_TEMPERATURE_K, and a white dwarf if it is smaller than _WHITE_DWARF_RADIUS. No cool dwarf
# is so large, and no dwarf is so small. Radii are in solar radii.
_GIANT_RADIUS, _GIANT_TEMPERATURE_K, _WHITE_DWARF_RADIUS = 4.0, 6000.0, 0.04
_STEPS_PER_SPECTRUM = 4  # trial values of V - K between neighbouring template spectra
_STARS_PER_BLOCK = 100  # stars fitted at once: few enough to stay in the processor's cache


@dataclass(frozen=True)
class Classified:
    """The best-fitting spectrum of each star, and the magnitudes used to scale it.

    `anchors` and `left_out` have shape (star, band), with the bands of BAND_NM. The other arrays
    have shape (star,).
    """

    kind: Ints  # an index into KINDS
    v_k: Floats  # V - K of the spectrum, which locates it in the sequence of its kind
    anchors: Floats  # the trusted magnitudes, with NaN in the other bands
    left_out: Flags  # measured, but blended or inconsistent with the star's other magnitudes
    guessed: Flags  # the star has one magnitude, but no colour, spectral type or temperature


def classify(stars: Catalog) -> Classified:
    """Fit a template spectrum to each star, leaving out blended and discrepant magnitudes."""
    listed = np.stack([getattr(stars, band) for band in BAND_NM], axis=1).astype(float)
    measured = np.isfinite(listed) & ~lists(stars.derived, list(BAND_NM))
    anchors = np.where(measured & ~lists(stars.blended, list(BAND_NM)), listed, np.nan)
    kinds, v_k = _kinds(stars), np.zeros(len(stars))
    types = {text: subclass(text) for text in set(stars.spectral_type)}
    subclasses = np.array([types[text] for text in stars.spectral_type], float)
    from_temperature = dwarf("v_k", "temperature", stars.temperature)
    given = np.isfinite(stars.temperature) & ~lists(stars.derived, ["temperature"])[:, 0]
    stated = np.isfinite(subclasses) | given
    from_brightness = dwarf("v_k", "m_v", listed[:, _V] - distance_modulus(stars.distance_pc))

    for kind in np.unique(kinds):
        name, rows = KINDS[kind], kinds == kind
        clues = [
            spectra_of(name).v_k_of_type(subclasses),
            np.where(given | ~stated, from_temperature, np.nan),
        ]
        if name != "D":
            clues.append(from_brightness)
        weight = np.where(stated[rows], _STATED_WEIGHT, _GUESS_WEIGHT)
        v_k[rows], anchors[rows] = _fit(name, anchors[rows], np.stack(clues, axis=1)[rows], weight)

    count = np.isfinite(anchors).sum(axis=1)
    left_out = measured & np.isnan(anchors)
    anchors[count == 0, _V] = listed[count == 0, _V]  # a derived V is better than nothing
    return Classified(kinds, v_k, anchors, left_out, (count == 1) & ~stated)


def _kinds(stars: Catalog) -> Ints:
    """Return each star's index into KINDS: dwarf, giant or white dwarf.

    Subgiants and subdwarfs count as dwarfs, and supergiants as giants.
    """
    names = {text: luminosity_class(text) for text in set(stars.spectral_type)}
    classes = np.array([names[text] for text in stars.spectral_type], str)
    unknown = classes == "unknown"
    large = (stars.radius > _GIANT_RADIUS) & (stars.temperature < _GIANT_TEMPERATURE_K)
    giant = np.isin(classes, ["III", "II", "I"]) | (unknown & large)
    white = (classes == "D") | (unknown & (stars.radius < _WHITE_DWARF_RADIUS))
    return np.select([giant, white], [KINDS.index("III"), KINDS.index("D")], KINDS.index("V"))


def _fit(kind: str, magnitudes: Floats, clues: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Return each star's best-fitting V - K, and its magnitudes with outliers set to NaN.

    `magnitudes` has shape (star, band). `clues` has shape (star, clue) and holds the values of
    V - K that the star's other columns suggest, most reliable first, or NaN. `weight` has shape
    (star,) and caps the chi-squared added for disagreeing with the clues.
    """
    spectra = spectra_of(kind)
    nodes = np.arange(len(spectra.v_k))
    trial_v_k = np.interp(
        np.arange(nodes[-1] * _STEPS_PER_SPECTRUM + 1) / _STEPS_PER_SPECTRUM, nodes, spectra.v_k
    )
    model = spectra.magnitudes_at(trial_v_k)
    # M dwarfs scatter more about the templates than earlier types do: twice as much by M5.
    scatter_scale = 1 + np.maximum(trial_v_k - 3, 0) / 3
    first_known = np.isfinite(clues).argmax(axis=1)
    expected = clues[np.arange(len(clues)), first_known]
    # White dwarfs fit loosely: their black-body templates lack the hydrogen lines, and the
    # temperature scale of ordinary dwarfs does not suit them.
    if kind == "D":
        scatter_scale, weight = 2 * scatter_scale, np.full(len(weight), _GUESS_WEIGHT)

    def best_fit(rows: Ints, kept: Floats) -> tuple[Floats, Floats]:
        """Return the V - K that best fits the `kept` magnitudes of `rows`, and its misfit."""
        colour, least = np.empty((2, len(rows)))
        for start in range(0, len(rows), _STARS_PER_BLOCK):
            block = slice(start, start + _STARS_PER_BLOCK)
            stars = rows[block]
            misfit = _chi_squared(kept[block], model) / scatter_scale**2
            misfit += _clue_misfit(trial_v_k, clues[stars], expected[stars], weight[stars])
            colour[block], least[block] = (trial_v_k[misfit.argmin(axis=1)], misfit.min(axis=1))
        return colour, least

    v_k, cost = best_fit(np.arange(len(magnitudes)), magnitudes)
    anchors = magnitudes.copy()
    # Try dropping the bands of each fault, then of each pair of faults. Accept the result if the
    # misfit falls by more than the penalty.
    poor_fits = np.flatnonzero(cost > min(_FAULT_PENALTIES.values()))
    known = np.isfinite(magnitudes[poor_fits])
    for faults in (*combinations(_FAULT_PENALTIES, 1), *combinations(_FAULT_PENALTIES, 2)):
        penalty = sum(_FAULT_PENALTIES[fault] for fault in faults)
        dropped = np.array([any(band in fault for fault in faults) for band in BAND_NM])
        possible = known[:, dropped].any(axis=1) & known[:, ~dropped].any(axis=1)
        rows = poor_fits[possible & (cost[poor_fits] > penalty)]
        kept = np.where(dropped, np.nan, magnitudes[rows])
        colour, misfit = best_fit(rows, kept)
        better = misfit + penalty < cost[rows]
        rows = rows[better]
        v_k[rows], cost[rows], anchors[rows] = (
            colour[better],
            misfit[better] + penalty,
            kept[better],
        )
    colourless = np.isfinite(anchors).sum(axis=1) < 2
    return np.where(colourless, expected, v_k), anchors


def _clue_misfit(trial_v_k: Floats, clues: Floats, expected: Floats, weight: Floats) -> Floats:
    """Return the chi-squared between each trial V - K and the clues, with shape (star, trial).

    Old spectral types are often wrong, so a trial colour need only agree with one clue. `expected`
    is each star's most reliable clue, and `weight` caps the result.
    """
    scatter = 0.1 + 0.06 * np.abs(clues)  # in mag: about two K subclasses, or one M subclass
    steepness = weight[:, None] / _STATED_WEIGHT / scatter**2
    handicap = np.where(clues == expected[:, None], 0, _GUESS_WEIGHT)  # so the best clue wins ties
    misfit = weight[:, None]
    for i in range(clues.shape[1]):
        squared = (trial_v_k - clues[:, [i]]) ** 2
        misfit = np.fmin(misfit, squared * steepness[:, [i]] + handicap[:, [i]])
    return misfit


def _chi_squared(magnitudes: Floats, model: Floats) -> Floats:
    """Return the chi-squared of each star against each trial spectrum, with shape (star, trial).

    `magnitudes` has shape (star, band), and its NaNs are ignored. `model` has shape (trial, band).
    Each spectrum is first scaled to the brightness that fits the star best.
    """
    weights, values = np.isfinite(magnitudes) / _SCATTER_MAG**2, np.nan_to_num(magnitudes)
    total = np.maximum(weights.sum(axis=1, keepdims=True), 1)
    weighted = weights * values
    # These are the weighted sums of (value - model) and of its square, expanded into matrix
    # products.
    first = weighted.sum(axis=1, keepdims=True) - weights @ model.T
    second = (weighted * values).sum(axis=1, keepdims=True) - 2 * weighted @ model.T
    return np.asarray(second + weights @ model.T**2 - first**2 / total)
