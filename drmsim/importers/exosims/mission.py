"""Assemble the parts of an EXOSIMS script into a mission with the campaign scheduler."""

from pathlib import Path

from drmsim.importers.draft import Draft
from drmsim.importers.exosims.modes import chosen_modes
from drmsim.importers.exosims.optics import OPTICAL_SYSTEMS, import_optics
from drmsim.importers.exosims.planets import POPULATIONS, UNIVERSES, import_planets
from drmsim.importers.exosims.scene import import_dust, import_stars, import_zodi
from drmsim.importers.exosims.script import Script, read_script
from drmsim.importers.exosims.starshade import import_starshade
from drmsim.importers.exosims.survey import import_survey
from drmsim.importers.exosims.unused import explain_the_rest

_KNOWN_PLANETS = "a survey of known planets, each with its own orbit"
# EXOSIMS modules that cannot be imported, each with the feature that drmsim lacks.
_LACKING = {
    "KnownRVPlanets": _KNOWN_PLANETS,
    "KnownRVPlanetsUniverse": _KNOWN_PLANETS,
    "SolarSystem": "copies of the Solar System, with each planet's own phase curve",
    "SolarSystemUniverse": "copies of the Solar System, with each planet's own phase curve",
    "Nemati_2019": "the Roman coronagraph's noise model, with its tables of stability",
    "KasdinBraems": "exposure times from a matched filter on the PSF",
}


def import_exosims(path: Path, text: str, place: Path | None, catalog: str | None) -> Draft:
    """Return the draft mission for the EXOSIMS script at `path`, whose content is `text`.

    `place` is a folder to search for the script's files, and `catalog` a star table to use.
    """
    script = read_script(path, text, place)
    _refuse_what_is_lacking(script)
    search, spectrum = chosen_modes(script)
    import_stars(script, catalog)
    import_optics(script, search, spectrum)
    import_zodi(script)
    import_dust(script)
    import_planets(script)
    import_survey(script, search, spectrum)
    import_starshade(script, search, spectrum)
    explain_the_rest(script)
    return script.draft


def _refuse_what_is_lacking(script: Script) -> None:
    """Refuse a script whose population, universe or optical system drmsim cannot reproduce.

    These three modules define what the yield means, so no substitute would be acceptable.
    """
    faults = []
    for kind, known in (
        ("PlanetPopulation", POPULATIONS),
        ("SimulatedUniverse", UNIVERSES),
        ("OpticalSystem", OPTICAL_SYSTEMS),
    ):
        if (name := script.module(kind)) not in known:
            what = _LACKING.get(name, "that module's own code, and an import runs none")
            others = ", ".join(list(known)[1:])
            faults.append(f"modules.{kind}: {name} needs {what}; leave it blank, or use {others}")
    if faults:
        script.draft.refuse("drmsim lacks what this script needs:\n" + "\n".join(faults))
