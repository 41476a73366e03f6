"""Convert an AYO input file to a mission with a ranked list of visits and optimised exposures."""

from pathlib import Path

from drmsim.importers.ayo_bands import import_bands
from drmsim.importers.ayo_coronagraph import import_coronagraph
from drmsim.importers.ayo_file import parse_ayo
from drmsim.importers.draft import Draft, Keys, quantity

# AYO keys that drmsim does not use (separated by spaces), and the reason shown to the user.
_UNUSED = {
    "AYO_version": "it chooses a version of AYO's code",
    "corosensitivity": "it asks for more runs; use `drmsim sweep`",
    "temperature epswarmTrcold sc_epswarmTrcold": (
        "drmsim has no thermal light, which is negligible up to about 1.5 um but not beyond"
    ),
    "pitch mission_lifetime": (
        "a ranked list has no dates; for those, set survey.scheduler to calendar, with "
        "calendar.duration and instrument.sun_angle"
    ),
}


def import_ayo(path: Path, text: str, coronagraph: Path | None, catalog: str | None) -> Draft:
    """Return the draft mission for the AYO input file at `path`, whose content is `text`.

    `coronagraph` and `catalog` are the design and the star table that the user gave, if any.
    """
    draft = Draft(path, parse_ayo(text, path), any_case=True)
    keys = Keys(draft)
    _import_stars(keys, catalog)
    keys.put("instrument.diameter", quantity(keys.number("D", positive=True), "m"), "D")
    keys.put("instrument.iwa", quantity(max(keys.number("IWA", 0), 0.01), "lambda/D"), "IWA")
    if "OWA" in keys:
        keys.put("instrument.owa", quantity(keys.number("OWA"), "lambda/D"), "OWA")
    keys.put("instrument.background_factor", keys.number("CRb_multiplier", 2), "CRb_multiplier")
    _import_times(keys)
    design_bandwidth = import_coronagraph(keys, coronagraph)
    import_bands(keys, design_bandwidth, with_zero_points=catalog is not None)
    keys.put("backgrounds.exozodi", keys.number("nexozodis", 3), "nexozodis")
    draft.assume("backgrounds.companions", True, "AYO adds the light of listed companions")
    draft.assume("planets.population", "exo_earth", "SAG13's exo-Earth candidates, with eta 0.24")
    draft.assume("planets.albedo", 0.2, "0.2, as AYO's studies take")
    why = "as in AYO, a planet counts if a spectrum at its best phase fits the cap"
    draft.assume("survey.follow_up_at", "best_phase", why)
    draft.assume("survey.follow_up_filters", False, why)
    for names, reason in _UNUSED.items():
        keys.unused(names, reason)
    return draft


def _import_stars(keys: Keys, catalog: str | None) -> None:
    if catalog is None:
        why = "the bundled ExoCat-1, which ends at 30 pc; give AYO's own with --catalog"
        keys.draft.assume("catalog.path", "nearby_stars", why)
    else:
        keys.draft.values["catalog.path"] = (
            Path(catalog) if Path(catalog).is_absolute() else catalog
        )
        why = "AYO's way to a star's flux, with its zero points in each band; it needs R and I"
        keys.draft.assume("catalog.photometry", "linear", why)
    if "target_distance_cut" in keys:
        farthest = quantity(keys.number("target_distance_cut"), "pc")
        keys.put("catalog.max_distance", farthest, "target_distance_cut")
    if "target_vmag_cut" in keys:
        keys.put("catalog.max_vmag", keys.number("target_vmag_cut"), "target_vmag_cut")


def _import_times(keys: Keys) -> None:
    """Import the survey time, the overheads and the exposure limit.

    In AYO a visit takes toverhead_fixed, plus toverhead_multi times the exposure at each roll.
    """
    survey_time = quantity(keys.number("total_survey_time", positive=True), "yr")
    keys.put("survey.exposures", "optimized", "total_survey_time")
    keys.put("survey.max_observing_time", survey_time, "total_survey_time")
    keys.put("survey.min_visits_per_star", max(keys.number("minvisits", 1), 1), "minvisits")
    fixed_s = keys.number("toverhead_fixed", 0)
    time_factor = keys.number("toverhead_multi", 1, positive=True) * keys.number(
        "nrolls1", 1, positive=True
    )
    keys.put("overheads.alignment", quantity(fixed_s, "s"), "toverhead_fixed")
    keys.put("overheads.proportional", time_factor - 1, "toverhead_multi nrolls1")
    for name, default, target in (
        ("toverhead_fixed", 0, "overheads.alignment"),
        ("toverhead_multi", 1, "overheads.proportional"),
        ("nrolls1", 1, "overheads.proportional"),
    ):
        if f"sc_{name}" in keys:
            same = keys.number(f"sc_{name}") == keys.number(name, default)
            keys.used(f"sc_{name}", target, "" if same else f"spectra take the searches' {name}")

    names = ("td_limit", "tsc_limit") if "sc_lambda" in keys else ("td_limit",)
    limits = {name: keys.number(name) for name in names if name in keys}
    keys.unused("tsc_limit", "there is no sc_lambda, so no spectrum is taken")
    if limits:
        # drmsim has one exposure limit. Prefer the limit for spectra, which often reach it; an
        # optimised search seldom comes near the limit for searches.
        cap_s = limits.get("tsc_limit") or max(limits.values())
        keys.draft.values["instrument.max_exposure"] = quantity(
            (cap_s - fixed_s) / time_factor, "s"
        )
        for name, limit_s in limits.items():
            how = "" if limit_s == cap_s else "there is one cap, and it is the spectra's"
            keys.used(name, "instrument.max_exposure", how)
