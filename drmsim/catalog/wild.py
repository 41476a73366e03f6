"""Find a magnitude that is far from what the rest of a star's row implies, before it is used.

A typing error or a wrong cross-match in one band would otherwise spread to every value that is
derived from that band. Smaller discrepancies matter only to a star's flux, and are left to
`classify`.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from drmsim.base.arrays import Array, Flags, Floats, Ints
from drmsim.base.words import count
from drmsim.catalog.derive import distance_modulus, v_minus_hp
from drmsim.catalog.dwarfs import dwarf, luminosity_class, subclass
from drmsim.catalog.spectra import BAND_NM, spectra_of
from drmsim.catalog.stars import lists

_WILD_MAG = 0.5  # the least error that counts as wild
# Each field's name in a note, and its typical scatter about the dwarf sequence in magnitudes. R and
# I scatter most, because catalogs mix the Johnson and Cousins systems.
_BANDS = {
    "bmag": ("B", 0.08),
    "vmag": ("V", 0.05),
    "rmag": ("R", 0.15),
    "imag": ("I", 0.15),
    "jmag": ("J", 0.1),
    "hmag": ("H", 0.1),
    "kmag": ("K", 0.1),
    "gaia_g": ("G", 0.05),
    "hp_mag": ("Hp", 0.08),
}
_COLOURS = {
    "b_v": ("B-V", 0.09),
    "v_i": ("V-I", 0.15),
    "v_k": ("V-K", 0.12),
    "bp_rp": ("BP-RP", 0.07),
}
_BANDS_OF_COLOUR = {"b_v": ("bmag", "vmag"), "v_i": ("vmag", "imag"), "v_k": ("vmag", "kmag")}
_FIELDS = [*_BANDS, *_COLOURS]
_LABELS = [label for label, _ in (_BANDS | _COLOURS).values()]
_SCATTER_MAG = np.array([scatter for _, scatter in (_BANDS | _COLOURS).values()])
_IS_BAND = np.isin(_FIELDS, list(_BANDS))
# Fields from one survey, which a blend spoils together. If such a set explains a star's misfit as
# well as one field does, no single field is blamed.
_SURVEYS = (
    ("jmag", "hmag", "kmag"),
    ("bmag", "vmag", "hp_mag"),
    ("rmag", "imag"),
    ("gaia_g", "bp_rp"),
)
# These four are values of chi-squared.
_MIN_GAIN = 12.0  # ignoring a field must improve the fit by 3.5 sigma
_MIN_LEAD = 4.0  # and by 2 sigma more than ignoring anything else does
_MAX_LEFT = 12.0  # and the other fields must then fit this well
_MAX_PER_CLUE = 12.0  # the most that a wrong type, temperature or distance adds to the misfit
# A star's only colour is judged against the dwarfs within this many subclasses of its type.
_TYPE_ERROR = 2
_GIANT_SCATTERS = 5  # a giant's colour may lie this many times its scatter beyond those dwarfs'
_GIANT_MAG = 2.5  # a star this far above the main sequence is taken for a giant
_MAIN_SEQUENCE_MAG = 1.4  # and one within this of it for a dwarf
_WILD_CORRECTION_MAG = 1.0  # a colour that moves the bolometric correction this far is also wild
_TRIAL_V_K = np.linspace(-0.9, 9.0, 133)  # dwarfs from B0 to M9
_STARS_PER_BLOCK = 200  # stars fitted at once: few enough to stay in the processor's cache
_N_NAMED = 3  # the most stars that the note lists by name


@dataclass(frozen=True)
class Wild:
    """A wild value of `field` in the star at `index`, and the value that its other fields imply.

    `only_colour` is True if the value gave the star's only colour, and so was judged by the star's
    spectral type or temperature.
    """

    index: int
    field: str
    listed: float
    expected: float
    only_colour: bool = False


@dataclass(frozen=True)
class _Fit:
    """The dwarf that best fits each star. `expected` has shape (star, field), the rest (star,)."""

    cost: Floats  # chi-squared of the fields and the clues
    misfit: Floats  # chi-squared of the fields alone
    n_agreeing: Ints  # how many clues agree within 2 sigma
    at_end: Flags  # the best dwarf is the first or last, so the star may lie beyond the sequence
    expected: Floats


def remove_wild_magnitudes(columns: dict[str, Array]) -> list[Wild]:
    """Blank each star's wild magnitude or colour, if it has one, and return what was blanked.

    Most values are derived from V, so a wild V is instead replaced by the expected value. Call
    `mark_replaced` once the derivations are done.
    """
    found = _find(columns)
    mended = {wild.index for wild in found}
    found += [wild for wild in _find_only_colours(columns) if wild.index not in mended]
    for wild in found:
        star = wild.index
        for colour, (blue, red) in _BANDS_OF_COLOUR.items():
            difference = columns[blue][star] - columns[red][star]
            if (
                wild.field in {blue, red}
                and abs(columns[colour][star] - difference) < _WILD_MAG / 2
            ):
                columns[colour][star] = np.nan  # it was computed from the wild magnitude
        if wild.field == "bp_rp":
            columns["gaia_bp"][star] = columns["gaia_rp"][star] = np.nan
        columns[wild.field][star] = wild.expected if wild.field == "vmag" else np.nan
    return found


def mark_replaced(columns: dict[str, Array], found: list[Wild]) -> None:
    """List V as an estimate in the `derived` column of each star whose V was replaced."""
    for wild in found:
        if wild.field == "vmag":
            columns["derived"][wild.index] = f"vmag {columns['derived'][wild.index]}".strip()


def wild_notes(columns: dict[str, Array], found: list[Wild], keep: Flags) -> list[str]:
    """Return notes that name the nearest kept stars with a wild value, if there are any."""
    openings = {
        False: "ignored a magnitude far from the star's others for",
        True: "ignored the star's only colour, and trusted its spectral type or temperature, for",
    }
    notes = []
    for only_colour, opening in openings.items():
        by_star = {x.index: x for x in found if keep[x.index] and x.only_colour == only_colour}
        if by_star:
            notes.append(f"{opening} {_named(columns, list(by_star.values()))}")
    return notes


def impossible_colour_notes(columns: dict[str, Array], derived: Flags) -> list[str]:
    """Return a note if a luminosity rests on one colour alone, and that is beyond any dwarf's.

    `derived` marks the stars whose luminosities came from their brightness.
    """
    values = _measurements(columns)
    alone = derived & (_n_colours(values) == 1) & np.isnan(_clues(columns)).all(axis=1)
    beyond = np.zeros(len(alone), bool)
    for name in _COLOURS:
        colour, model = values[:, _FIELDS.index(name)], _trial_dwarfs()[:, _FIELDS.index(name)]
        if name in _BANDS_OF_COLOUR:
            blue, red = (values[:, _FIELDS.index(band)] for band in _BANDS_OF_COLOUR[name])
            colour = np.where(np.isnan(colour), blue - red, colour)
        beyond |= (colour < model.min() - _WILD_MAG) | (colour > model.max() + _WILD_MAG)
    if not len(names := columns["name"][alone & beyond]):
        return []
    return [
        f"the luminosity rests on one colour that no dwarf has for {count(len(names), 'star')}, "
        f"starting with {names[0]}; check the magnitudes, or add a spectral type"
    ]


def _named(columns: dict[str, Array], kept: list[Wild]) -> str:
    kept = sorted(kept, key=lambda wild: columns["distance_pc"][wild.index])
    named = [
        f"{columns['name'][wild.index]} ({_LABELS[_FIELDS.index(wild.field)]} = {wild.listed:.2f}, "
        f"where {wild.expected:.1f} is expected)"
        for wild in kept[:_N_NAMED]
    ]
    if len(kept) > _N_NAMED:
        named.append(f"{len(kept) - _N_NAMED:,} more")
    return ", ".join(named)


def _find(columns: dict[str, Array]) -> list[Wild]:
    """Return each value that alone keeps its star from fitting the dwarf sequence.

    The star's other fields must agree with each other, and give at least two estimates of its
    colour. A spectral type, a temperature or a main-sequence brightness may be one of the two.
    """
    values, clues, modulus = _measurements(columns), _clues(columns), _modulus(columns)
    stars = np.flatnonzero(_on_sequence(columns) & (_n_colours(values) > 0))
    cost = _fit(values[stars], clues[stars], modulus[stars]).cost
    stars, cost = stars[cost > _MIN_GAIN], cost[cost > _MIN_GAIN]
    if not len(stars):
        return []

    values, suspects = values[stars], [*((field,) for field in _FIELDS), *_SURVEYS]
    ignored = np.array([np.isin(_FIELDS, suspect) for suspect in suspects])
    others = [np.where(mask, np.nan, values) for mask in ignored]
    fits = [_fit(kept, clues[stars], modulus[stars]) for kept in others]
    costs = np.stack([fit.cost for fit in fits], axis=1)
    found = []
    has_v = np.isfinite(columns["vmag"][stars])
    for at, field in enumerate(_FIELDS):
        fit = fits[at]
        # Beside V, nothing is derived from G or Hp. They also differ from V for a good reason when
        # the satellite has resolved a pair that V measures as one star.
        unused = has_v & (field in {"gaia_g", "hp_mag"})
        # A survey that includes the field always fits better, so it has to do much better.
        rivals = costs + np.where(ignored[:, at], _MIN_GAIN + _MIN_LEAD, 0)
        wild = (
            (np.abs(values[:, at] - fit.expected[:, at]) > _WILD_MAG)
            & (cost - fit.cost > _MIN_GAIN)
            & (rivals.min(axis=1) - fit.cost > _MIN_LEAD)
            & (fit.misfit < _MAX_LEFT)
            & (_n_colours(others[at]) + fit.n_agreeing >= 2)
            & ~fit.at_end
            & ~unused
        )
        found += [
            Wild(int(stars[i]), field, float(values[i, at]), float(fit.expected[i, at]))
            for i in np.flatnonzero(wild)
        ]
    return found


def _find_only_colours(columns: dict[str, Array]) -> list[Wild]:
    """Return each value that gives a star's only colour, if its type and temperature contradict it.

    Only stars whose luminosity must be derived are judged. One colour cannot show which of its two
    bands is wrong, so V, or else G, is kept. The colour is also kept if the star is as bright as a
    dwarf of that colour and not as one of its type, because the type is then the likelier error.
    """
    values, clues = _measurements(columns), _clues(columns)
    judged = _on_sequence(columns) & (_n_colours(values) == 1) & np.isfinite(clues).any(axis=1)
    judged &= np.isnan(columns["luminosity"]) & np.isnan(columns["radius"] + columns["temperature"])
    stars, trials = np.flatnonzero(judged), _trial_dwarfs()
    v, g = _FIELDS.index("vmag"), _FIELDS.index("gaia_g")
    found = []
    for star, modulus in zip(stars.tolist(), _modulus(columns)[stars], strict=True):
        row, v_k = values[star], clues[star][np.isfinite(clues[star])]
        kept_band = v if np.isfinite(row[v]) else g
        absolute_v = row[kept_band] - np.interp(v_k[0], _TRIAL_V_K, trials[:, kept_band]) - modulus
        above = dwarf("m_v", "v_k", v_k[0]) - absolute_v
        is_giant = luminosity_class(columns["spectral_type"][star]) in {"I", "II", "III"}
        margin = _GIANT_SCATTERS if is_giant or above > _GIANT_MAG else 1
        types = dwarf("type", "v_k", v_k)
        ends = dwarf("v_k", "type", np.array([min(types) - _TYPE_ERROR, max(types) + _TYPE_ERROR]))
        for at in np.flatnonzero(np.isfinite(row)):
            if _FIELDS[at] in {"vmag", "rmag", "gaia_g", "hp_mag"}:  # these give no temperature
                continue
            # Each trial dwarf's value of this field, if it were as bright as the star.
            model = trials[:, at] + (row[kept_band] - trials[:, kept_band] if _IS_BAND[at] else 0)
            expected = float(np.interp(v_k[0], _TRIAL_V_K, model))
            low, high = np.sort(np.interp(ends, _TRIAL_V_K, model))
            if not max(low - row[at], row[at] - high) > margin * _SCATTER_MAG[at]:
                continue
            implied = _TRIAL_V_K[np.abs(model - row[at]).argmin()]
            shift = dwarf("bc", "v_k", implied) - dwarf("bc", "v_k", v_k[0])
            matters = abs(row[at] - expected) > _WILD_MAG or abs(shift) > _WILD_CORRECTION_MAG
            misfit = abs(dwarf("m_v", "v_k", implied) - absolute_v)
            type_is_wrong = not is_giant and misfit < _MAIN_SEQUENCE_MAG < abs(above)
            if matters and not type_is_wrong:
                found.append(Wild(star, _FIELDS[at], float(row[at]), expected, only_colour=True))
    return found


def _modulus(columns: dict[str, Array]) -> Floats:
    listed = columns["distance_pc"]
    return distance_modulus(np.where(np.isnan(listed), 1e3 / columns["parallax"], listed))


def _measurements(columns: dict[str, Array]) -> Floats:
    """Return the independent magnitudes and colours, with shape (star, field), or NaN."""
    listed = {field: columns[field] for field in _FIELDS}
    from_bands = columns["gaia_bp"] - columns["gaia_rp"]
    listed["bp_rp"] = np.where(np.isnan(listed["bp_rp"]), from_bands, listed["bp_rp"])
    for colour, (blue, red) in _BANDS_OF_COLOUR.items():
        listed[colour] = np.where(np.isnan(columns[blue] - columns[red]), listed[colour], np.nan)
    doubted = lists(columns["derived"], _FIELDS) | lists(columns["blended"], _FIELDS)
    return np.where(doubted, np.nan, np.stack(list(listed.values()), axis=1))


def _clues(columns: dict[str, Array]) -> Floats:
    """Return the V - K that each star's type and temperature imply, with shape (star, 2)."""
    types = {text: subclass(text) for text in set(columns["spectral_type"])}
    from_type = dwarf("v_k", "type", np.array([types[t] for t in columns["spectral_type"]], float))
    estimated = lists(columns["derived"], ["temperature"])[:, 0]
    temperature = np.where(estimated, np.nan, columns["temperature"])
    return np.stack([from_type, dwarf("v_k", "temperature", temperature)], axis=1)


def _on_sequence(columns: dict[str, Array]) -> Flags:
    """Return False for white dwarfs, brown dwarfs, and carbon, S and Wolf-Rayet stars."""
    return np.array([not t.startswith(tuple("DLTYCNRSW")) for t in columns["spectral_type"]], bool)


def _n_colours(values: Floats) -> Ints:
    """Count each star's colours. J, H and K, from one image, count as one band."""
    known = np.isfinite(values)
    infrared = np.isin(_FIELDS, _SURVEYS[0])
    n_bands = known[:, _IS_BAND & ~infrared].sum(axis=1) + known[:, infrared].any(axis=1)
    return np.asarray(np.maximum(n_bands - 1, 0) + known[:, ~_IS_BAND].sum(axis=1))


@cache
def _trial_dwarfs() -> Floats:
    """Return the fields of a dwarf of V = 0 at each trial colour, with shape (trial, field)."""
    names = ("b_v", "v_i", "v_j", "v_h", "v_k", "g_v", "bp_rp")
    model = {name: dwarf(name, "v_k", _TRIAL_V_K) for name in names}
    model |= {f"{band}mag": -model[f"v_{band}"] for band in "ijhk"}
    model |= {
        "bmag": model["b_v"],
        "vmag": np.zeros(len(_TRIAL_V_K)),
        "rmag": spectra_of("V").magnitudes_at(_TRIAL_V_K)[:, list(BAND_NM).index("rmag")],
        "gaia_g": model["g_v"],
        "hp_mag": -v_minus_hp(model["b_v"]),
    }
    return np.stack([model[field] for field in _FIELDS], axis=1)


def _fit(values: Floats, clues: Floats, modulus: Floats) -> _Fit:
    """Fit a dwarf of any colour and brightness to each star.

    `values` has shape (star, field), `clues` is as `_clues` returns it, and `modulus` is each
    star's distance modulus. NaNs are ignored.
    """
    model, n_stars = _trial_dwarfs(), len(values)
    # M dwarfs scatter more about the sequence than earlier types do: half as much again by M5.
    variance_scale = (1 + np.maximum(_TRIAL_V_K - 3, 0) / 6) ** 2
    absolute_v = dwarf("m_v", "v_k", _TRIAL_V_K)
    cost, misfit, vmag = np.empty((3, n_stars))
    best, n_agreeing = np.empty((2, n_stars), int)
    for start in range(0, n_stars, _STARS_PER_BLOCK):
        block = slice(start, start + _STARS_PER_BLOCK)
        weights, given = np.isfinite(values[block]) / _SCATTER_MAG**2, np.nan_to_num(values[block])
        weighted, of_bands = weights * given, weights * _IS_BAND
        total = of_bands.sum(axis=1, keepdims=True)
        # The weighted sums of (value - model) and of its square, expanded into matrix products.
        first = (of_bands * given).sum(axis=1, keepdims=True) - of_bands @ model.T
        second = (weighted * given).sum(axis=1, keepdims=True) - 2 * weighted @ model.T
        v = first / np.where(total > 0, total, np.nan)
        of_fields = (second + weights @ model.T**2 - np.nan_to_num(first * v)) / variance_scale
        # A type is good to about two K subclasses or one M subclass. Age, metallicity and a twin
        # spread the main sequence by about 0.7 mag.
        sigmas = [(_TRIAL_V_K - c) / (0.1 + 0.06 * np.abs(c)) for c in clues[block].T[:, :, None]]
        sigmas.append((v - modulus[block, None] - absolute_v) / 0.7)
        costs = of_fields + sum(np.fmin(sigma**2, _MAX_PER_CLUE) for sigma in sigmas)
        at = np.arange(len(costs)), costs.argmin(axis=1)
        best[block], misfit[block], vmag[block] = at[1], of_fields[at], v[at]
        # `fmin` gave each missing clue the highest cost, at every trial alike.
        cost[block] = costs[at] - _MAX_PER_CLUE * sum(np.isnan(sigma[at]) for sigma in sigmas)
        n_agreeing[block] = sum(np.abs(sigma[at]) < 2 for sigma in sigmas)
    expected = model[best] + np.where(_IS_BAND, vmag[:, None], 0)
    return _Fit(cost, misfit, n_agreeing, np.isin(best, [0, len(model) - 1]), expected)
