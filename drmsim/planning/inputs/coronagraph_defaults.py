"""Instrument defaults and warnings that come from the header of a coronagraph's files."""

from drmsim.base.errors import InputError
from drmsim.mission.bands import resolving_power
from drmsim.mission.schema import Mission
from drmsim.optics.curves import CurveTable, Photometry

_NOTICEABLY_WIDER = 1.01  # a 1% margin, so that a rounded resolving power gets no warning


def photometry_of(mission: Mission) -> Photometry:
    """Return how the mission defines the core of the PSF in a Yield Input Package."""
    instrument = mission.instrument
    radius = instrument.aperture_radius
    radius_lod = float(radius) if radius.per_diffraction_limit else None
    return Photometry(instrument.coronagraph.truncation, radius_lod)


def with_design_defaults(mission: Mission, curves: CurveTable | None) -> tuple[Mission, list[str]]:
    """Return the mission with defaults from the coronagraph's header, and notes on what was set.

    The header can give the fill factor and the filters' resolving power. Raises InputError if a
    filter has no resolving power and the header gives no bandwidth.
    """
    if curves is None:
        return mission, []
    instrument, notes = mission.instrument, []
    fill_factor, filters = instrument.fill_factor, dict(instrument.filters)
    if curves.obscuration is not None:
        designed = round(1 - curves.obscuration, 6)
        if fill_factor == 1 and "instrument.fill_factor" not in mission.origin.written:
            fill_factor = designed
            notes.append(f"its header sets instrument.fill_factor to {designed:g}")
        elif abs(fill_factor - designed) > 0.01:
            notes.append(
                f"instrument.fill_factor is {fill_factor:g}, but its header has {designed:g}"
            )
    for name, band in instrument.filters.items():
        if band.resolving_power is None:
            if curves.bandwidth is None:
                raise InputError(
                    f"instrument.filters.{name}.resolving_power: missing, and the coronagraph's "
                    "files give no bandwidth; add a number, as in 'resolving_power: 5'"
                )
            power = round(1 / curves.bandwidth, 6)
            filters[name] = band.model_copy(update={"resolving_power": power})
            notes.append(f"its header sets the resolving power of {name} to {power:g}")
    filled = instrument.model_copy(update={"fill_factor": fill_factor, "filters": filters})
    return mission.model_copy(update={"instrument": filled}), [f"Coronagraph: {n}" for n in notes]


def bandwidth_warnings(mission: Mission, curves: CurveTable | None) -> list[str]:
    """Return a warning if any filter is wider than the coronagraph's design bandwidth."""
    if curves is None or curves.bandwidth is None:
        return []
    widths = {name: 1 / resolving_power(band) for name, band in mission.instrument.filters.items()}
    widest = _NOTICEABLY_WIDER * curves.bandwidth
    wider = [f"{name} ({width:.0%})" for name, width in widths.items() if width > widest]
    if not wider:
        return []
    return [
        f"Coronagraph: it was designed for a bandwidth of {curves.bandwidth:.0%}, and "
        f"would leak more in a wider band, unless it is split among channels: {', '.join(wider)}"
    ]
