"""The keys of a summary, which is a plain dict: what `drmsim report --format json` prints.

To add a section, declare its type here and give it a key in the summary that has it. Then mypy
points to where it must be filled in, and a test compares real summaries with these types.
"""

from typing import Any, Literal, NotRequired, TypedDict

from drmsim.products.plan import Worth
from drmsim.products.saved_mission import SavedMission
from drmsim.products.sweep import Axis


class Heading(TypedDict):
    generator: str
    headline: str


class Distribution(TypedDict):
    """Of a number of planets, m. The errors are Monte Carlo errors, and 0 if it is exact."""

    mean: float
    std: float
    p_zero: float
    mean_error: float
    std_error: float
    p_zero_error: float
    range_90: list[int]
    pdf: list[float]
    at_least: list[float]


class MeanAndStd(TypedDict):
    mean: float
    std: float


class Scatter(MeanAndStd):
    """Of one value over the DRMs."""

    min: float
    max: float


class Spread(TypedDict):
    """Parts of the standard deviation of m, which add in quadrature. Only a campaign has dust."""

    from_eta: float
    from_dust: NotRequired[float]
    from_chance: float


class Target(TypedDict):
    """The chances and the mean visits are None in a plan that has no exact yield."""

    name: str
    spectral_type: str | None
    distance_pc: float
    luminosity: float
    ra_deg: float | None
    dec_deg: float | None
    ecliptic_longitude_deg: float | None
    ecliptic_latitude_deg: float | None
    filter: str
    exposure_s: float
    follow_up_exposure_s: float
    max_time_s: float
    window_s: float | None
    planned_visits: int | None
    completeness: list[float]
    ultimate_completeness: float
    first_probability: float
    first_rate: float | None
    visit_chance: float | None
    discovery_chance: float | None
    mean_visits: float | None
    spectrum: str | None


class RankedVisit(TypedDict):
    star: str
    visit: int
    probability: float
    rate: float | None


class DroppedGroup(TypedDict):
    reason: str
    count: int
    stars: list[str]


class DiscoveriesByVisit(TypedDict):
    visits: list[int] | list[float]
    discoveries: list[float]


class DiscoveriesByTime(TypedDict):
    time_s: list[float]
    discoveries: list[float]


class Calendar(TypedDict):
    start: str
    duration_s: float
    delta_v_budget_m_s: float | None
    ranked_mean: float
    # Only results have the rest.
    ranked_at_equal_visits: NotRequired[float]
    cost: NotRequired[float]
    delta_v_m_s: NotRequired[Scatter | None]
    discoveries_by_time: NotRequired[DiscoveriesByTime]


# "class" is a keyword, so these are declared as a call. `detected` is a mean number; it is None
# in the plan of a calendar, which needs a run.
OtherClass = TypedDict(
    "OtherClass",
    {"class": str, "eta": float, "detected": float | None, "extrapolated": NotRequired[bool]},
)


class Bins(TypedDict):
    """Planets in two dimensions, as [row][column]. The bins at the ends take all beyond them.

    `found` are mean discoveries. `present` are the mean numbers around the stars searched.
    """

    row_edges: list[float]
    column_edges: list[float]
    found: list[list[float]]
    present: list[list[float]]


class SpectralClass(TypedDict):
    spectral_class: str
    stars_searched: float
    present: float
    found: float


class PlanetsFound(TypedDict):
    """Each of the three adds up to the mean yield."""

    by_radius_and_orbit: Bins  # earthRad, and AU before any scaling by luminosity
    by_separation_and_delta_mag: Bins  # mas and magnitudes, at discovery
    by_spectral_class: list[SpectralClass]


class Survey(TypedDict):
    """What the summaries of a plan and of results both start with."""

    name: str
    exact: Distribution | None
    why_not_exact: str | None
    eta_true: MeanAndStd
    worth: list[Worth] | None
    follow_up_limit_s: float | None
    eta_ops: float
    max_observing_time_s: float | None
    sun_angle_deg: list[float]
    time_budget_s: dict[str, float] | None
    calendar: Calendar | None
    targets: list[Target]
    visits: list[RankedVisit]
    dropped: list[DroppedGroup]
    planets_found: PlanetsFound | None
    others: list[OtherClass]
    notes: list[str]
    mission: SavedMission


class PlanSummary(Heading, Survey):
    kind: Literal["plan"]
    limited_by: str | None
    spread: Spread | None
    discoveries_by_visit: DiscoveriesByVisit
    repeat: str


class StarsSearched(TypedDict):
    mode: int
    min: int
    max: int


class SingleDrm(TypedDict):
    """What Eq. 16 makes of one DRM at a time."""

    mean: Scatter
    p_zero: Scatter


class EtaEstimates(MeanAndStd):
    bias: float
    scatter: float
    bound: float | None
    coverage: float
    pdf: list[float]


class EnsembleStatistics(TypedDict):
    discoveries: Distribution
    spread: Spread | None
    observing_time_s: Scatter
    clock_time_s: Scatter
    visits_made: Scatter
    stars_searched: StarsSearched
    ended_by: dict[str, float]
    single_drm: SingleDrm | None
    eta: EtaEstimates | None


class VisitsPerStar(TypedDict):
    median: int
    mean: float


class Drm(TypedDict):
    """One DRM, with its value in each column of the results. `columns` are those of its record."""

    index: int
    columns: list[str]
    eq16: Distribution | None
    observing_time_s: float
    clock_time_s: float
    eq16_p_zero: float | None
    discoveries: int
    visits: int
    stars_searched: int
    probability_sum: float
    eta_true: float
    eta_estimate: float | None
    eta_sigma: float | None
    eta_covered: int
    limit: str
    # On a calendar:
    exposing_s: NotRequired[float]
    aligning_s: NotRequired[float]
    analysing_s: NotRequired[float]
    slewing_s: NotRequired[float]
    idle_s: NotRequired[float]
    delta_v_m_s: NotRequired[float]
    windows_s: NotRequired[dict[str, list[list[float]]]]
    # In a campaign:
    detected: NotRequired[int]
    confirmed: NotRequired[int]
    unconfirmed_no_time: NotRequired[int]
    unconfirmed_no_budget: NotRequired[int]
    unconfirmed_lost: NotRequired[int]
    uncharacterized_no_time: NotRequired[int]
    uncharacterized_no_budget: NotRequired[int]
    uncharacterized_out_of_reach: NotRequired[int]


class RecordedVisit(TypedDict):
    star: str
    visit: int
    completeness: float
    accumulated: float
    probability: float
    discovery: bool
    # On the ranked list:
    rank: NotRequired[int]
    rate: NotRequired[float | None]
    # On a calendar:
    start: NotRequired[str]
    end: NotRequired[str]
    start_s: NotRequired[float]
    end_s: NotRequired[float]
    slew_s: NotRequired[float]
    delta_v_m_s: NotRequired[float]
    # In a campaign. `planets` are those seen, by their places in the summary's `planets`.
    kind: NotRequired[str]
    exposure_s: NotRequired[float]
    exozodi: NotRequired[float]
    planets: NotRequired[list[int]]


class DrawnPlanet(TypedDict):
    """One planet of a campaign's universe. `why` says what stopped it, if it was seen."""

    star: str
    radius_earth: float
    semi_major_axis_au: float
    detections: int
    confirmed: bool
    characterized: bool
    why: str | None
    albedo: float
    period_d: float
    eccentricity: float
    inclination_deg: float
    periastron_deg: float
    mean_anomaly_deg: float
    exozodi: float


class StagesByTime(TypedDict):
    time_s: list[float]
    detected: list[float]
    confirmed: list[float]
    characterized: list[float]


class Campaign(TypedDict):
    """`unconfirmed` and `uncharacterized` are mean numbers of planets, by the reason."""

    takes_spectra: bool
    unconfirmed: dict[str, float]
    uncharacterized: dict[str, float]
    by_time: StagesByTime
    why_no_eta: str | None
    why_no_eq16: str | None


class CampaignOutcome(TypedDict):
    """Only the results of a campaign have these."""

    detected: NotRequired[Distribution]
    confirmed: NotRequired[Distribution]
    campaign: NotRequired[Campaign]


class Replay(TypedDict):
    """These keys are there only if one DRM was asked for; `planets` only in a campaign."""

    drm: NotRequired[Drm]
    record: NotRequired[list[RecordedVisit]]
    planets: NotRequired[list[DrawnPlanet]]


class ResultsSummary(Heading, Survey, EnsembleStatistics, CampaignOutcome, Replay):
    kind: Literal["results"]
    n_drm: int
    seed: int
    limited_by: str | None
    visits_per_star: VisitsPerStar
    discoveries_by_visit: DiscoveriesByVisit
    repeat: str


class SweepPoint(TypedDict):
    settings: dict[str, Any]  # as a mission file would have them
    discoveries: Distribution
    sensitivity: dict[str, float | None]
    n_drm: int
    n_targets: int
    reason: str | None
    others: list[OtherClass]


class SweepSummary(Heading):
    kind: Literal["sweep"]
    name: str
    axes: list[Axis]
    points: list[SweepPoint]
    notes: list[str]
    mission: SavedMission
    repeat: str


class Difference(TypedDict):
    mean: float
    error: float


class ComparedMission(TypedDict):
    label: str
    discoveries: Distribution
    n_targets: int
    name: str
    limited_by: str | None
    n_drm: int | None
    observing_time_s: Scatter | None
    difference: Difference | None  # from the first mission
    planets_found: PlanetsFound | None
    others: list[OtherClass]


class DifferingSetting(TypedDict):
    key: str
    values: list[Any]  # one for each mission


class ComparisonSummary(Heading):
    kind: Literal["comparison"]
    name: str
    missions: list[ComparedMission]
    settings: list[DifferingSetting]
    notes: list[str]


SurveySummary = PlanSummary | ResultsSummary
Summary = PlanSummary | ResultsSummary | SweepSummary | ComparisonSummary
