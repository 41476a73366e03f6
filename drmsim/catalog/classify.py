"""Choosing each star's spectrum, and the magnitudes that it can be anchored to."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from drmsim.base.arrays import Flags, Floats, Ints
from drmsim.catalog.derive import distance_modulus
from drmsim.catalog.dwarfs import dwarf, luminosity_class, subclass
from drmsim.catalog.spectra import BAND_NM, KINDS, spectra_of
from drmsim.catalog.stars import Catalog, lists

_V = list(BAND_NM).index("vmag")
# How far a sound magnitude lies from the best spectrum, in B to K. Bright stars saturate 2MASS.
_SCATTER_MAG = np.array([0.07, 0.05, 0.07, 0.07, 0.1, 0.1, 0.1])
# What may be wrong with a star, and the chi-squared that supposing so must save: 3.5 sigma for one
# magnitude, and little more for those that go wrong together.
_FAULTS: dict[tuple[str, ...], float] = {(band,): 12.0 for band in BAND_NM}
_FAULTS["rmag", "imag"] = 14.0  # Johnson's or Sloan's, taken for Cousins'
_FAULTS["jmag", "hmag", "kmag"] = 15.0  # one blended or saturated image
_FAULTS[("vmag",)] = 22.0  # the best measured, so it yields only to several others
# The most that a misfit to the expected colour adds. A type or temperature outweighs one fault,
# whereas a guess from the main sequence only settles what the magnitudes leave open.
_STATED_WEIGHT, _GUESS_WEIGHT = 20.0, 1.0
# For a star of no luminosity class. No cool dwarf is so large, and none so small.
_GIANT_RADIUS, _GIANT_TEMPERATURE_K, _WHITE_DWARF_RADIUS = 4.0, 6000.0, 0.04
_STEPS = 4  # colours tried from one spectrum to the next
_BLOCK = 100  # stars fitted at once: few enough to stay in the processor's cache


@dataclass(frozen=True)
class Classified:
    """One row a star; columns are the bands of BAND_NM."""

    kind: Ints  # an index into KINDS
    v_k: Floats  # its place in that sequence
    anchors: Floats  # the magnitudes to go by, and NaN for the rest
    left_out: Flags  # measured, but blended or far from the star's others
    guessed: Flags  # it has a magnitude, but no colour, type or temperature


def classify(stars: Catalog) -> Classified:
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
    """Subgiants and subdwarfs count as dwarfs, and supergiants as giants."""
    names = {text: luminosity_class(text) for text in set(stars.spectral_type)}
    classes = np.array([names[text] for text in stars.spectral_type], str)
    unknown = classes == "unknown"
    large = (stars.radius > _GIANT_RADIUS) & (stars.temperature < _GIANT_TEMPERATURE_K)
    giant = np.isin(classes, ["III", "II", "I"]) | (unknown & large)
    white = (classes == "D") | (unknown & (stars.radius < _WHITE_DWARF_RADIUS))
    return np.select([giant, white], [KINDS.index("III"), KINDS.index("D")], KINDS.index("V"))


def _fit(kind: str, magnitudes: Floats, clues: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The V - K of the best spectrum, and the magnitudes without those that it is best without.

    clues: (star, clue), the V - K that each star's other columns suggest, best first, or NaN.
    """
    spectra = spectra_of(kind)
    nodes = np.arange(len(spectra.v_k))
    tried = np.interp(np.arange(nodes[-1] * _STEPS + 1) / _STEPS, nodes, spectra.v_k)
    model = spectra.magnitudes_at(tried)
    # M dwarfs differ more among themselves: twice as much by M5.
    looseness = 1 + np.maximum(tried - 3, 0) / 3
    first_known = np.isfinite(clues).argmax(axis=1)
    expected = clues[np.arange(len(clues)), first_known]
    if kind == "D":  # a black body lacks the hydrogen lines, and a dwarf's temperature scale is off
        looseness, weight = 2 * looseness, np.full(len(weight), _GUESS_WEIGHT)

    def best(rows: Ints, kept: Floats) -> tuple[Floats, Floats]:
        """The V - K that best fits the `kept` magnitudes of these stars, and its misfit."""
        colour, least = np.empty((2, len(rows)))
        for start in range(0, len(rows), _BLOCK):
            block = slice(start, start + _BLOCK)
            own = rows[block]
            misfit = _chi_squared(kept[block], model) / looseness**2
            misfit += _clue_misfit(tried, clues[own], expected[own], weight[own])
            colour[block], least[block] = tried[misfit.argmin(axis=1)], misfit.min(axis=1)
        return colour, least

    v_k, cost = best(np.arange(len(magnitudes)), magnitudes)
    anchors = magnitudes.copy()
    # Suppose each fault, then each pair, and accept it where it saves more misfit than its price.
    doubted = np.flatnonzero(cost > min(_FAULTS.values()))
    known = np.isfinite(magnitudes[doubted])
    for faults in (*combinations(_FAULTS, 1), *combinations(_FAULTS, 2)):
        price = sum(_FAULTS[fault] for fault in faults)
        wrong = np.array([any(band in fault for fault in faults) for band in BAND_NM])
        possible = known[:, wrong].any(axis=1) & known[:, ~wrong].any(axis=1)
        rows = doubted[possible & (cost[doubted] > price)]
        kept = np.where(wrong, np.nan, magnitudes[rows])
        colour, misfit = best(rows, kept)
        better = misfit + price < cost[rows]
        rows = rows[better]
        v_k[rows], cost[rows], anchors[rows] = colour[better], misfit[better] + price, kept[better]
    colourless = np.isfinite(anchors).sum(axis=1) < 2
    return np.where(colourless, expected, v_k), anchors


def _clue_misfit(tried: Floats, clues: Floats, expected: Floats, weight: Floats) -> Floats:
    """(star, colour). Old types are often wrong, so a colour need only agree with one clue."""
    scatter = 0.1 + 0.06 * np.abs(clues)  # about two subclasses of K, or one of M
    steepness = weight[:, None] / _STATED_WEIGHT / scatter**2
    handicap = np.where(clues == expected[:, None], 0, _GUESS_WEIGHT)  # so the best clue wins ties
    misfit = weight[:, None]
    for i in range(clues.shape[1]):
        squared = (tried - clues[:, [i]]) ** 2
        misfit = np.fmin(misfit, squared * steepness[:, [i]] + handicap[:, [i]])
    return misfit


def _chi_squared(magnitudes: Floats, model: Floats) -> Floats:
    """(star, colour), with each spectrum made as bright as fits best. NaN has no weight."""
    weights, values = np.isfinite(magnitudes) / _SCATTER_MAG**2, np.nan_to_num(magnitudes)
    total = np.maximum(weights.sum(axis=1, keepdims=True), 1)
    weighted = weights * values
    # The weighted sums of (value - model) and of its square, multiplied out.
    first = weighted.sum(axis=1, keepdims=True) - weights @ model.T
    second = (weighted * values).sum(axis=1, keepdims=True) - 2 * weighted @ model.T
    return np.asarray(second + weights @ model.T**2 - first**2 / total)
