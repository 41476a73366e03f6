"""An impulsive model of starshade slews.

The starshade coasts along the chord d between two targets, with one burn to start and one to stop:
delta-v = 2 d / t. For any fixed exchange rate between fuel and time, the best t grows as the root
of d. So t = slew_time sqrt(d / separation), and delta-v is proportional to t.
"""

import math

from drmsim.mission.schema import Starshade

_STANDARD_GRAVITY = 9.80665


def delta_v_per_slew_second(starshade: Starshade) -> float:
    return 2 * starshade.separation_m / starshade.slew_time_s**2


def delta_v_budget(starshade: Starshade) -> float:
    """As given, or by the rocket equation; inf if there is neither."""
    if starshade.propellant_kg and starshade.dry_mass_kg and starshade.specific_impulse_s:
        exhaust_speed = _STANDARD_GRAVITY * starshade.specific_impulse_s
        return exhaust_speed * math.log1p(starshade.propellant_kg / starshade.dry_mass_kg)
    return float(starshade.delta_v_m_s or math.inf)
