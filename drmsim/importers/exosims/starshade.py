"""Import a script's starshade: its slew time, and its fuel as a single delta-v budget."""

import math

from drmsim.base.units import DAY_S
from drmsim.importers.draft import Keys, quantity
from drmsim.importers.exosims.modes import Mode
from drmsim.importers.exosims.script import Script

SPACECRAFT = (
    "thrust slewIsp scMass slewMass skMass twotanks skEff slewEff dryMass coMass occulterSep skIsp "
    "defburnPortion constTOF maxdVpct occ_dtmin occ_dtmax sk_Tmin sk_Tmax allowRefueling "
    "external_fuel_mass SRP non_lambertian_coefficient_front non_lambertian_coefficient_back "
    "specular_reflection_factor nreflection_coefficient emission_coefficient_front "
    "emission_coefficient_back f_nStars"
)
# Standard gravity in m/s2, which converts a specific impulse to an exhaust speed.
_STANDARD_GRAVITY = 9.80665
# The lateral acceleration of a starshade relative to a telescope at L2, in m/s2 per metre of
# separation. It is the mean of EXOSIMS's `distForces` over 40 stars and 4 dates.
_TIDAL_ACCELERATION_PER_M = 8.0e-14


def import_starshade(script: Script, search: Mode, spectrum: Mode | None) -> None:
    """Set the mission's `starshade` section, if either imported mode uses a starshade."""
    keys = script.keys
    if not search.has_starshade and not (spectrum and spectrum.has_starshade):
        keys.unused(SPACECRAFT, "no mode that is imported has a starshade")
        return
    separation_m = 1000 * keys.number("occulterSep", 55000, positive=True)
    keys.put("starshade.separation", quantity(separation_m / 1000, "km"), "occulterSep")
    dry_kg, fuel_kg = keys.number("dryMass", 3400, positive=True), _fuel_kg(keys)

    # The starshade thrusts for this fraction of each slew, half at each end, and coasts between.
    burn_fraction = keys.number("defburnPortion", 0.05, positive=True)
    if burn_fraction > 1:
        keys.refuse("defburnPortion", f"expected a share of up to 1; found {burn_fraction:g}")
    acceleration = 1e-3 * keys.number("thrust", 450, positive=True) / (dry_kg + fuel_kg)
    slew_s = math.sqrt(separation_m / (acceleration * burn_fraction / 2 * (1 - burn_fraction / 2)))
    # A lighter starshade slews faster, and so spends more delta-v on each slew.
    mass_ratio = 1 + fuel_kg / dry_kg
    more_slews = math.log(mass_ratio) / (2 * (1 - mass_ratio**-0.5)) - 1
    how = (
        "every slew is as slow as with full tanks, so the fuel lasts for "
        f"{more_slews:.0%} more slews than in EXOSIMS"
    )
    fuel_keys = "slewMass skMass" if keys.switch("twotanks", default=False) else "scMass"
    keys.used(f"dryMass {fuel_keys}", "starshade.slew_time", how)
    keys.put("starshade.slew_time", quantity(slew_s / DAY_S, "d"), "thrust defburnPortion", how)
    if script.module("Observatory").startswith("SotoStarshade"):
        how = "slews follow the prototype's straight lines, not the orbits of three bodies"
        script.modules.used("Observatory", "starshade", how)

    # drmsim models a slew as two impulsive burns, which need only (1 - burn_fraction / 2) times the
    # delta-v of EXOSIMS's finite burns. The fuel budget and the station keeping are therefore both
    # converted to the delta-v that the same fuel would give to impulsive slews.
    slew_isp = keys.number("slewIsp", 4160, positive=True) * keys.number(
        "slewEff", 1, positive=True
    )
    slew_isp *= 1 - burn_fraction / 2
    keeping_isp = keys.number("skIsp", 220, positive=True) * keys.number(
        "skEff", 0.7098, positive=True
    )
    keeping = quantity(
        _TIDAL_ACCELERATION_PER_M * separation_m * slew_isp / keeping_isp * DAY_S, "m/(s d)"
    )
    how = "it is the mean pull at L2, in the delta-v that the same fuel would give a slew"
    keys.put("starshade.station_keeping", keeping, "skIsp skEff", how)
    tankfuls = 1.0
    if keys.switch("allowRefueling", default=False):
        tankfuls += keys.number("external_fuel_mass", 0) / fuel_kg
        keys.used("external_fuel_mass", "starshade.delta_v", "refuelling takes no time")
    delta_v = tankfuls * slew_isp * _STANDARD_GRAVITY * math.log1p(fuel_kg / dry_kg)
    names = "slewIsp slewEff dryMass allowRefueling"
    keys.put("starshade.delta_v", quantity(delta_v, "m/s"), names)
    keys.unused(SPACECRAFT, "drmsim's slews and station keeping are simpler, and do not need it")


def _fuel_kg(keys: Keys) -> float:
    if keys.switch("twotanks", default=False):
        keys.used("twotanks slewMass skMass", "starshade.delta_v", "the two tanks are pooled")
        name, fuel_kg = "slewMass", keys.number("slewMass", 0) + keys.number("skMass", 0)
    else:
        keys.used("twotanks scMass", "starshade.delta_v")
        name, fuel_kg = "scMass", keys.number("scMass", 6000) - keys.number("dryMass", 3400)
    if fuel_kg <= 0:
        keys.refuse(name, "leaves the starshade no fuel; raise it")
    return fuel_kg
