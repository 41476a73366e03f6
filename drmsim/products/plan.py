"""What a plan holds. Imports neither Numba nor the schema, so that reports start quickly."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, TypedDict

import numpy as np

from drmsim.base.arrays import Array, Described, Floats, Ints, Strings
from drmsim.base.origin import Origin
from drmsim.catalog.stars import Catalog
from drmsim.inference.discoveries import ExactDistribution, accumulate, moments
from drmsim.physics.sample import PlanetSample
from drmsim.products.labelled import dataset, variables_of
from drmsim.products.planet_bins import Census, Others
from drmsim.products.saved_mission import SavedMission

if TYPE_CHECKING:
    import xarray

# A catalog may give these, but the plan's own take their names.
_GIVEN_TIMES = ("filter", "exposure_s", "follow_up_exposure_s", "delta_mag0")


@dataclass(frozen=True)
class Costs:
    """The time that the steps of Table 2 take. Follow-up is spent only on a discovery."""

    exposure_s: Annotated[Floats, Described("star", "s", "search exposure")]
    search_s: Annotated[Floats, Described("star", "s", "telescope time of a search")]
    search_clock_s: Annotated[Floats, Described("star", "s", "the same with the analysis wait")]
    follow_up_exposure_s: Annotated[Floats, Described("star", "s", "follow-up exposures")]
    follow_up_s: Annotated[Floats, Described("star", "s", "telescope time of a follow-up")]
    follow_up_clock_s: Annotated[Floats, Described("star", "s", "the same with the analysis wait")]

    @property
    def sequence_s(self) -> Floats:
        """The clock time of a visit with a discovery: Table 3's "max time"."""
        return self.search_clock_s + self.follow_up_clock_s


@dataclass(frozen=True)
class Targets:
    """The qualified stars. In a plan they are in the order of their first visits."""

    stars: Catalog
    costs: Costs
    filter: Annotated[Strings, Described("star", "", "the filter of the search")]
    window_s: Annotated[Floats, Described("star", "s", "longest continuous window; may be inf")]
    completeness: Annotated[Floats, Described("star visit", "1", "c_ij; 0 after the list's end")]
    ultimate_completeness: Annotated[Floats, Described("star", "1", "share ever detectable")]
    planned_visits: Annotated[Ints, Described("star", "1", "visits allotted; 0 if not optimized")]
    spectrum: Annotated[Strings, Described("star", "", "the band of its spectrum, if any")] = field(
        default_factory=lambda: np.empty(0, object)
    )

    def __post_init__(self) -> None:
        if not len(self.spectrum):  # as in a file of format 1
            object.__setattr__(self, "spectrum", np.full(len(self), "", object))

    def __len__(self) -> int:
        return len(self.filter)

    @property
    def coordinates(self) -> dict[str, Array]:
        """Labels for the dimensions, in a file."""
        return {"star": self.stars.name, "visit": 1 + np.arange(self.completeness.shape[1])}

    @property
    def n_visits(self) -> Ints:
        return np.asarray(np.count_nonzero(self.completeness, axis=1))

    @cached_property
    def accumulated(self) -> Floats:
        return accumulate(self.completeness)


@dataclass(frozen=True)
class Dropped:
    name: Annotated[Strings, Described("dropped_star", "", "a star that is not a target")]
    reason: Annotated[Strings, Described("dropped_star", "", "the first cut that removed it")]


@dataclass(frozen=True)
class CalendarPlan:
    """What the calendar scheduler needs. `rules` are those of layout.CALENDAR_RULES.

    A limit that does not apply is left out.
    """

    start: str
    rules: dict[str, float]
    ranked_mean: float
    block_size: int
    sample: PlanetSample
    windows: Annotated[Floats, Described("window end", "s", "opening and closing, from the start")]
    n_windows: Annotated[Ints, Described("star", "1", "how many of the windows are the star's")]
    direction: Annotated[Floats, Described("star axis", "1", "ecliptic unit vector")]
    years_per_s: Annotated[Floats, Described("star", "yr/s", "rate of the sample's clock")]
    rebound_s: Annotated[Floats, Described("star", "s", "breaktime of the rebound")]
    edges: Annotated[Array, Described("star end", "AU2", "squared limits on sample separation")]
    limits: Annotated[Array, Described("star bin", "1", "least detectable sample flux")]
    phases: Annotated[Array, Described("star planet", "1", "1 + detectable phases; 0: not counted")]

    def windows_by_star(self) -> list[Floats]:
        return np.split(self.windows, np.cumsum(self.n_windows)[:-1])


@dataclass(frozen=True)
class CampaignPlan:
    """What a campaign needs beyond its calendar, whose `rules` are then those of CAMPAIGN_RULES.

    The two `band`s of a star are those of its searches and its spectra. `std_from_dust` is the part
    of the spread of discoveries that the dust causes, if that is drawn.
    """

    sample: PlanetSample
    mean_albedo: float
    dust_values: Annotated[Floats, Described("dust_value", "1", "equally likely exozodi levels")]
    assumed_dust: Annotated[Floats, Described("star", "1", "the zodis that the plan assumes")]
    orbit_scale: Annotated[Floats, Described("star", "1", "true orbits over the sample's")]
    edges: Annotated[
        Array, Described("star band end", "AU2", "squared limits on sample separation")
    ]
    noise: Annotated[Array, Described("star band bin term", "1", "terms of the exposure time")]
    least_flux: Annotated[Floats, Described("star", "1", "the sample flux at delta_mag0")]
    per_zodi: Annotated[Floats, Described("star band", "1", "share of exposure that a zodi adds")]
    longest_exposure_s: Annotated[Floats, Described("star", "s", "of a search, whatever the dust")]
    spectrum_windows: Annotated[Floats, Described("window end", "s", "opening and closing")]
    n_spectrum_windows: Annotated[Ints, Described("star", "1", "how many of them are the star's")]
    std_from_dust: float | None = None


class Worth(TypedDict):
    """The gain in mean discoveries from raising one limit by the share `raised_by`."""

    limit: str
    raised_by: float
    gain: float
    share: float  # of the yield
    error: float  # of the gain


@dataclass(frozen=True)
class Plan:
    """Everything that a run needs. `mission` is the resolved mission, as plain data.

    With `passes_over`, a ranked DRM goes on past a visit that it cannot afford. A planet whose
    follow-up exposures exceed `follow_up_limit_s` does not count. `worth` has the most valuable
    limit first. It and `census` are None in a file of format 1. With `poisson`, a star may have
    any number of the planets sought, so a discovery does not end its visits.
    """

    mission: SavedMission
    origin: Origin
    notes: list[str]
    targets: Targets
    dropped: Dropped
    star_index: Annotated[Ints, Described("rank", "1", "the visit's target, as an index")]
    visit_number: Annotated[
        Ints, Described("rank", "1", "its number among the star's visits, from 1")
    ]
    probability: Annotated[Floats, Described("rank", "1", "P of Eq. 12, with eta_ops")]
    rate: Annotated[Floats, Described("rank", "1/s", "Z of Eq. 13")]
    eta_values: Annotated[Floats, Described("eta_value", "1", "equally likely values of eta_true")]
    eta_ops: float
    max_visits: int | None
    max_observing_s: float | None
    sun_angle_deg: list[float]
    exact: ExactDistribution | None = None
    why_not_exact: str | None = None
    calendar: CalendarPlan | None = None
    passes_over: bool = False
    follow_up_limit_s: float | None = None
    worth: list[Worth] | None = None
    census: Census | None = None
    others: Others | None = None
    poisson: bool = False
    campaign: CampaignPlan | None = None

    @property
    def name(self) -> str:
        return self.mission["name"]

    def __repr__(self) -> str:
        text = f"{len(self.targets):,} targets, {len(self.star_index):,} ranked visits"
        if self.exact is not None:
            text += "; {:.2f} ± {:.2f} discoveries".format(*moments(self.exact.pdf))
        return f"<Plan of {self.name!r}: {text}>"

    def to_xarray(self) -> "xarray.Dataset":
        """The targets by `star` and `visit`, the list by `rank`, and any exact `pdf` by `m`."""
        targets = self.targets
        variables = variables_of(targets.stars, skip=("name", *_GIVEN_TIMES))
        for part in (targets, targets.costs, self):
            variables |= variables_of(part, skip=["eta_values"])
        coordinates = targets.coordinates | {"rank": 1 + np.arange(len(self.star_index))}
        if self.exact is not None:
            variables |= variables_of(self.exact)
            coordinates["m"] = np.arange(len(self.exact.pdf))
        return dataset(variables, coordinates, name=self.name, eta_ops=self.eta_ops)

    @property
    def reach(self) -> int:
        """No ranked DRM gets past this many list positions, as first visits are never deleted."""
        if self.passes_over:
            return len(self.star_index)
        firsts = np.flatnonzero(self.visit_number == 1)
        spent = np.cumsum(self.targets.costs.search_s)
        allowed = np.searchsorted(spent, self.max_observing_s or np.inf, side="right")
        last = min(int(allowed), (self.max_visits or len(firsts) + 1) - 1)
        return int(firsts[last]) + 1 if last < len(firsts) else len(self.star_index)

    def expected_progress(self) -> Floats:
        """(3, rank): expected visits, observing time and discoveries so far, with no limits."""
        eta, costs = float(self.eta_values.mean()), self.targets.costs
        searched = self.targets.accumulated[self.star_index, self.visit_number - 1]
        made = np.ones_like(searched) if self.poisson else 1 - eta * searched
        found = eta * self.targets.completeness[self.star_index, self.visit_number - 1]
        time = made * costs.search_s[self.star_index] + found * costs.follow_up_s[self.star_index]
        return np.cumsum([made, time, found], axis=1)

    def typical_end(self) -> int:
        """The list position at which the expected visits or observing time reach their limit."""
        visits, time, _ = self.expected_progress()
        within = (visits < (self.max_visits or np.inf)) & (time < (self.max_observing_s or np.inf))
        return min(int(within.sum()), len(self.star_index) - 1)
