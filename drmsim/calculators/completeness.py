"""The four kinds of completeness for one star at chosen epochs, and the rebound after them."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from drmsim.base.arrays import Floats, strings, take
from drmsim.base.errors import InputError, suggestion
from drmsim.catalog.derive import mass_from_luminosity
from drmsim.catalog.stars import Catalog
from drmsim.mission.load import Source, as_mission
from drmsim.mission.schema import Mission
from drmsim.physics.completeness import dynamic_completeness
from drmsim.physics.observer import Observer
from drmsim.physics.rebound import STEP_S, linear_rebound
from drmsim.planning.inputs.read import read_inputs
from drmsim.planning.targets.fixed_depth import depth_exposure_s, preferred_searches
from drmsim.planning.visit.limits import Limits, Room
from drmsim.planning.visit.search_yield import Assessor

log = logging.getLogger("drmsim")

MAX_EPOCHS = 2000
_DELAYS_S = np.logspace(4, 10, 241)


@dataclass(frozen=True)
class Star:
    """A star that is in no catalog. The mass defaults to that of a dwarf of this luminosity."""

    distance_pc: float
    luminosity: float
    mass: float | None = None


@dataclass(frozen=True)
class Rebound:
    """The completeness of one more visit against its delay, and the paper's approximations."""

    delay_s: list[float]
    completeness: list[float]
    linear: list[float]
    step: list[float]
    asymptote: float
    breaktime_s: float
    step_breaktime_s: float
    best_delay_s: float
    best_completeness: float


@dataclass(frozen=True)
class StarCompleteness:
    """Lists have one value an epoch. Errors are binomial, which overstates those of this sample.

    `exposure_s` is None where the working angles and delta_mag0 alone decide a detection.
    """

    star: str
    filter: str
    exposure_s: float | None
    n_planets: int
    epochs_s: list[float]
    completeness: list[float]
    completeness_error: list[float]
    accumulated: list[float]
    accumulated_error: list[float]
    virgin_completeness: float
    ultimate_completeness: float
    ultimate_error: float
    rebound: Rebound | None


def completeness(
    mission: Mission | Source,
    star: str | Star,
    epochs_s: Sequence[float] = (0.0,),
    *,
    filter: str | None = None,
    exposure_s: float | None = None,
    rebound: bool = False,
) -> StarCompleteness:
    """Count Eq. 5 at the given epochs, by default in the preferred filter and to delta_mag0."""
    mission, epochs = as_mission(mission), np.asarray(epochs_s, float)
    if not 1 <= len(epochs) <= MAX_EPOCHS or not np.all(np.abs(epochs) <= 1e12):
        raise InputError(f"give from 1 to {MAX_EPOCHS:,} epochs, each within 1e12 s")
    if np.any(np.diff(epochs) < 0):
        raise InputError("the epochs are not in order; list them from first to last")
    observer = _observer(mission, star)
    assess, index = Assessor(observer), np.zeros(1, int)
    band, exposure = _search(assess, filter, exposure_s)
    limits = Limits.of(mission)
    if np.isnan(observer.latitude_deg[0]):  # a star with no coordinates has no windows
        limits = replace(limits, life_s=np.inf, yearly_s=np.inf, observing_s=limits.telescope_s)
    room = Room.of(observer, limits, index)
    assessed = assess(index, index + band, np.array([exposure]), room)

    def count(delays_s: Floats) -> Floats:
        """The visits' completeness, then that of a next visit after each delay."""
        times = np.append(epochs, epochs[-1] + delays_s) - epochs[0]
        years = times[None, :] * observer.years_per_s[0]
        counts = dynamic_completeness(
            observer.sample, assessed.views(), years, len(epochs), assessed.counted
        )
        return np.asarray(counts[0])

    def error(share: Floats) -> Floats:
        return np.asarray(np.sqrt(share * (1 - share) / len(observer.sample)))

    dynamic = count(np.zeros(0))
    accumulated = np.minimum(np.cumsum(dynamic), 1)
    ultimate = np.maximum(assessed.ultimate_completeness, accumulated[-1])
    return StarCompleteness(
        star=observer.stars.name[0],
        filter=observer.filters[band],
        exposure_s=None if np.isnan(exposure) else exposure,
        n_planets=len(observer.sample),
        epochs_s=epochs.tolist(),
        completeness=dynamic.tolist(),
        completeness_error=error(dynamic).tolist(),
        accumulated=accumulated.tolist(),
        accumulated_error=error(accumulated).tolist(),
        virgin_completeness=float(dynamic[0]),
        ultimate_completeness=float(ultimate[0]),
        ultimate_error=float(error(ultimate)[0]),
        rebound=_rebound(lambda delays: count(delays)[len(epochs) :]) if rebound else None,
    )


def _observer(mission: Mission, star: str | Star) -> Observer:
    inputs = read_inputs(mission)
    for note in inputs.notes:
        log.info("%s", note)
    if isinstance(star, str):
        return inputs.observer(take(inputs.stars, [inputs.star_named(star)]))
    given = {name: value for name, value in vars(star).items() if value is not None}
    for name, value in given.items():
        if not 1e-8 <= value <= 1e8:
            raise InputError(f"the star's {name} must be a positive number; found {value}")
    columns = {name: np.array([float(value)]) for name, value in given.items()}
    columns.setdefault("mass", mass_from_luminosity(columns["luminosity"]))
    name = f"{star.luminosity:g} Lsun, {columns['mass'][0]:.3g} Msun at {star.distance_pc:g} pc"
    return inputs.observer(Catalog.from_columns(columns | {"name": strings([name])}))


def _search(assess: Assessor, filter: str | None, exposure_s: float | None) -> tuple[int, float]:
    """The band and the exposure, which is NaN for a star that lacks magnitudes or coordinates."""
    observer, first, star = assess.observer, assess.first_visit, np.zeros(1, int)
    if filter is not None and filter not in observer.filters:
        raise InputError(f"no filter '{filter}'; {suggestion(filter, observer.filters)}")
    calculable = np.isfinite(observer.star_jy + observer.zodi_jy_arcsec2).all()
    if not calculable and (exposure_s or observer.mission.survey.at_best_phase):
        way_out = "name one, or give no exposure and set survey.follow_up_at=median"
        if observer.mission.survey.is_campaign:
            way_out = "name one, as a campaign counts only the planets whose spectra it can take"
        raise InputError(
            f"exposure times need a catalog star with magnitudes and coordinates; {way_out}"
        )
    own = observer.stars.filter[0]
    if filter or own:
        band = observer.filters.index(filter or own)
    elif calculable:
        band = int(preferred_searches(observer, first, star)[0].band[0])
    else:
        bands = np.arange(len(observer.filters))
        band = int(first.counts(observer.views(np.zeros_like(bands), bands)).argmax())
    if exposure_s or (own and own != observer.filters[band]):
        observer.stars.exposure_s[:] = np.nan  # the catalog's time is for its own filter and depth
    exposure = exposure_s or float(depth_exposure_s(observer, first, star, star + band)[0])
    if np.isinf(exposure):
        raise InputError("delta_mag0 is under the noise floor; give an exposure time")
    return band, exposure


def _rebound(after: Callable[[Floats], Floats]) -> Rebound:
    curve = after(_DELAYS_S)
    (asymptote,), (breaktime,) = linear_rebound(after, 1).tolist()
    return Rebound(
        delay_s=_DELAYS_S.tolist(),
        completeness=curve.tolist(),
        linear=(asymptote * np.minimum(_DELAYS_S / breaktime, 1)).tolist(),
        step=(asymptote * (_DELAYS_S >= STEP_S)).tolist(),
        asymptote=asymptote,
        breaktime_s=breaktime,
        step_breaktime_s=STEP_S,
        best_delay_s=float(_DELAYS_S[curve.argmax()]),
        best_completeness=float(curve.max()),
    )
