"""The instrument, as a table with one row for each way to observe.

A row is a *mode*: a band, its optics, the S/N that it requires, its Sun angles and its overheads.
`Campaign.modes` has what is the same at every star, and `Campaign.optics` what differs by star.
The Sun angles are held as each star's observing windows, and the required S/N is part of the four
terms in `Campaign.noise`. A planet of flux F, around a star with z zodis, needs an exposure of

    (noise[0] F + noise[1] + noise[2] z) / (F^2 - noise[3]).

The terms are the planet's own photon noise, the backgrounds other than exozodi, the exozodi per
zodi, and the square of the flux below which the noise floor hides a planet in any exposure.
"""

import numpy as np

from drmsim.kernels.campaign.layout import Campaign
from drmsim.kernels.layout import Record, record_type
from drmsim.kernels.orbits.detection import bin_of
from drmsim.kernels.orbits.one_planet import appearance
from drmsim.kernels.runtime.jit import inline

MODE = record_type(
    {
        "takes_spectrum": "i8",  # 1 for a spectrum of one planet, 0 for an image of them all
        "needs_slew": "i8",  # 0 if the telescope works alone while a starshade is elsewhere
        "alignment": "f8",  # the fixed overhead of a visit
        "stretch": "f8",  # telescope time per second of exposure, for the proportional overheads
        "analysis": "f8",  # the wait after a visit, during which the telescope is free
    }
)
OPTICS = record_type(
    {
        "first_window": "i8",  # the star's windows are Campaign.windows[first_window:end_window]
        "end_window": "i8",
        "inner2": "f4",  # the squares of the working angles, as separations in the planet sample
        "outer2": "f4",
        "least_flux": "f8",  # no planet this faint counts as seen, whatever its S/N
        "planned_exposure": "f8",  # under the assumed dust; for a spectrum, that of a mean planet
        "longest_exposure": "f8",
        "per_zodi": "f8",  # the share that one more zodi adds to a typical planet's exposure
    }
)


@inline
def telescope_time(mode: Record, exposure: float) -> float:
    """Return the time for which an exposure in this mode occupies the telescope."""
    return mode.alignment + mode.stretch * exposure  # type: ignore[no-any-return]


@inline
def exposure_needed(
    campaign: Campaign, star: int, band: int, orbit: Record, time: float, dust: float
) -> float:
    """Return the exposure in which a planet would reach the required S/N, if it stood still.

    The planet is where its `orbit` puts it at `time`. The exposure is inf if the planet is outside
    the working angles, or too faint for any exposure.
    """
    optics = campaign.optics[star, band]
    separation2, flux = appearance(orbit, time, campaign.rules[0].quasi_lambert != 0)
    n_bins = campaign.noise.shape[2]
    noise = campaign.noise[star, band, bin_of(separation2, optics.inner2, optics.outer2, n_bins)]
    margin = flux * flux - noise[3]
    if not optics.inner2 < separation2 < optics.outer2 or margin <= 0 or flux <= optics.least_flux:
        return np.inf
    return (noise[0] * flux + noise[1] + noise[2] * dust) / margin  # type: ignore[no-any-return]
