"""An impulsive model of starshade slews.

The starshade coasts along the chord d between two targets, with one burn to start and one to stop,
so a slew of duration t costs delta-v = 2 d / t. For any fixed trade-off between fuel and time, the
best t grows as the square root of d. So t = slew_time sqrt(d / separation), and delta-v is
proportional to t.
"""

import math

from drmsim.mission.schema import Starshade

_STANDARD_GRAVITY = 9.80665  # m/s2


def delta_v_per_slew_second(starshade: Starshade) -> float:
    """Return the delta-v, in m/s, that a slew costs per second of its duration."""
    return 2 * starshade.separation_m / starshade.slew_time_s**2


def delta_v_budget(starshade: Starshade) -> float:
    """Return the starshade's total delta-v, in m/s.

    It comes from the rocket equation if the propellant is given, and otherwise from
    `starshade.delta_v`. It is inf if the mission gives neither.
    """
    if starshade.propellant_kg and starshade.dry_mass_kg and starshade.specific_impulse_s:
        exhaust_speed = _STANDARD_GRAVITY * starshade.specific_impulse_s
        return exhaust_speed * math.log1p(starshade.propellant_kg / starshade.dry_mass_kg)
    return float(starshade.delta_v_m_s or math.inf)
