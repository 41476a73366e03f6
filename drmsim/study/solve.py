"""Find the least demanding value of one mission key that meets a science goal."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from drmsim.base.errors import InputError
from drmsim.base.progress import report_progress, watching
from drmsim.base.threads import use_threads
from drmsim.inference.discoveries import moments
from drmsim.mission.keys import value_at
from drmsim.mission.load import Source, as_mission
from drmsim.mission.schema import Mission
from drmsim.study.axes import Scale, on_one_scale, range_ends
from drmsim.study.points import Evaluator, Outcome, Variants

log = logging.getLogger("drmsim")

# A scan of 9 points has 8 steps. Halving one step 8 times resolves 1/2048 of a linear range.
_SCAN_POINTS, _HALVINGS = 9, 8
_LOG_SCAN_RATIO = 30  # a range whose ends differ by more than this factor is scanned in log steps
# Keys whose less demanding end is known. For any other key, the less demanding end of the range is
# taken to be the end with fewer discoveries.
_EASIER_WHEN_LOW = {"max_visits", "delta_mag0", "diameter", "max_observing_time", "duration", "owa"}
_EASIER_WHEN_HIGH = {"iwa"}

Value = int | float | str


@dataclass(frozen=True)
class Solution:
    """The answer from `solve`: the least demanding value of a key that meets the goal.

    Attributes
    ----------
    key : str
        The mission key that was varied.
    value : int, float, str or None
        The value that meets the goal, written as in a mission file, such as 70 or "85 mas".
        It is None if no value tried meets the goal.
    probability : float or None
        The probability of `at_least` discoveries or more at `best_value`. It is None if the goal
        was a mean.
    mean : float
        The mean number of discoveries at `best_value`.
    reached : bool
        Whether the goal was met within the range.
    best_value : int, float or str
        The same as `value` if the goal was met, and otherwise the value that came closest.
    at_range_end : bool
        Whether the goal is already met at the less demanding end of the range, so that a value
        beyond that end may meet it too.
    n_drm : int
        The number of DRMs behind `probability` and `mean`, or 0 if they are exact.
    error : float
        The Monte Carlo standard error of `probability`, or of `mean` if the goal was a mean.
        It is 0 if they are exact.
    """

    key: str
    value: Value | None
    probability: float | None
    mean: float
    reached: bool
    best_value: Value
    at_range_end: bool
    n_drm: int
    error: float = 0.0


class _Trials:
    """Logs each trial with the bracket so far, so that an interrupted search is still useful."""

    def __init__(self, key: str, scale: Scale, at_least: int | None, goal: float) -> None:
        self.key, self.scale, self.goal = key, scale, goal
        self.measure = "mean" if at_least is None else f"P(at least {at_least})"
        self.easier_when_high = False
        self.meets: dict[float, bool] = {}

    def add(self, number: float, score: float) -> None:
        self.meets[number] = score >= self.goal
        trial = f"{self.key} = {self.scale.value(number)} gives {self.measure} = {score:.4f}"
        log.info("Trial %d: %s; %s", len(self.meets), trial, self._bracket())

    def _bracket(self) -> str:
        tried = sorted(self.meets, reverse=self.easier_when_high)
        first = _first_index(tried, lambda number: self.meets[number])
        if first is None:
            return "the goal is not met yet"
        meeting = f"the goal is met at {self.scale.value(tried[first])}"
        if first == 0:
            return meeting
        return f"{meeting} and missed at {self.scale.value(tried[first - 1])}"


def solve(
    mission: Mission | Source,
    key: str,
    between: tuple[object, object],
    *,
    at_least: int | None = None,
    confidence: float = 0.95,
    mean: float | None = None,
    n_drm: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Solution:
    """Find the least demanding value of one mission key that meets a goal for discoveries.

    Give exactly one of `at_least` and `mean`. The yield need not be monotonic in the key (a deeper
    delta_mag0 lengthens exposures), so the range is first scanned from its less demanding end. The
    first step that meets the goal is then bisected to 1/256 of its width, which is about 1/2000 of
    a linear range. A key that takes whole numbers is resolved to 1.

    Parameters
    ----------
    mission : Mission, str, Path or mapping
        A mission, or anything that `load_mission` accepts.
    key : str
        The dotted name of a numeric mission key, such as "instrument.iwa".
    between : tuple
        The two ends of the range, with units if the key needs them: ("40 mas", "120 mas").
    at_least : int, optional
        Require this many discoveries or more, with probability `confidence`.
    confidence : float, default 0.95
        The probability required with `at_least`, between 0 and 1.
    mean : float, optional
        Require this mean number of discoveries or more.
    n_drm : int, optional
        The number of DRMs per trial. The default is the mission's `sampling.n_drm`. If neither
        is set, the exact distribution is used where there is one.
    seed : int, optional
        The random seed for the DRMs of every trial. The default comes from the mission.
    threads : int, optional
        The maximum number of threads to use.

    Returns
    -------
    Solution
        The value found. If the goal is out of reach, `reached` is False and no error is raised.

    Raises
    ------
    InputError
        If there is not exactly one valid goal, the key is not numeric, or a value in the range
        makes the mission invalid.

    Examples
    --------
    Find the fewest visits that give a mean of three discoveries:

    >>> import drmsim
    >>> mission = drmsim.load_mission("jwst_starshade", {"sampling.n_planets": 1024})
    >>> solution = drmsim.solve(mission, "survey.max_visits", (5, 70), mean=3)
    >>> solution.reached, solution.mean >= 3
    (True, True)
    >>> solution.value
    23
    """
    if (at_least is None) == (mean is None):
        raise InputError("give one goal: --at-least M, or --mean M")
    if not 0 < confidence < 1 or not 0 < (at_least or mean or 0) < math.inf:
        raise InputError("the goal must be above 0, and the confidence between 0 and 1, as in 0.95")
    mission = as_mission(mission)
    *ends, scale = range_ends(key, *between)
    low, high = sorted(ends)
    variant, evaluate = Variants(mission), Evaluator(n_drm, seed)
    for end in between:
        variant({key: end})
    for note in variant({key: between[0]}).notes:
        log.info("%s", note)
    goal = confidence if mean is None else mean
    outcomes: dict[Value, Outcome] = {}
    trials = _Trials(key, scale, at_least, goal)

    def outcome(number: float) -> Outcome:
        value = scale.value(number)
        if value not in outcomes:
            with use_threads(threads), watching(None):
                outcomes[value] = evaluate(variant({key: value}))
            trials.add(number, score(number))
            report_progress("trials", len(outcomes), 3 * (_SCAN_POINTS + _HALVINGS) // 2)
        return outcomes[value]

    def score(number: float) -> float:
        pdf = outcome(number).pdf
        return moments(pdf)[0] if at_least is None else min(1.0, float(pdf[at_least:].sum()))

    def meets_goal(number: float) -> bool:
        return score(number) >= goal

    def mean_discoveries(number: float) -> float:
        return moments(outcome(number).pdf)[0]

    scan = _scan_points(low, high, _current_number(mission, key, between[0]))
    if _easier_when_high(key, low, high, mean_discoveries):
        scan.reverse()
        trials.easier_when_high = True
    first = _first_index(scan, meets_goal)
    if first is None:
        scan = _around_peak(scan, score)
        first = _first_index(scan, meets_goal)
    if first is None:
        answer = max(reversed(scan), key=score)
    elif first == 0:
        answer = scan[0]
    else:
        answer = _bisected(scan[first - 1], scan[first], scale, meets_goal)
    report_progress("trials", 1, 1)
    best = outcome(answer)
    chance = score(answer)
    spread = moments(best.pdf)[1] if at_least is None else math.sqrt(chance * (1 - chance))
    return Solution(
        key=key,
        value=None if first is None else scale.value(answer),
        probability=None if at_least is None else chance,
        mean=moments(best.pdf)[0],
        reached=first is not None,
        best_value=scale.value(answer),
        at_range_end=first == 0,
        n_drm=best.n_drm,
        error=spread / math.sqrt(best.n_drm) if best.n_drm else 0.0,
    )


def _current_number(mission: Mission, key: str, example: object) -> float | None:
    """Return the mission's value of `key` in the unit of `example`, or None if not numeric."""
    current = value_at(mission.resolved(), tuple(key.split(".")))
    scaled = on_one_scale(key, [example, current])
    if scaled is None:
        return None
    numbers, _ = scaled
    return numbers[1]


def _scan_points(low: float, high: float, current: float | None) -> list[float]:
    """Return increasing points across the range, including the mission's current value.

    The current value is added, clipped to the range, because a design tends to sit at a peak of the
    yield.
    """
    spaced = np.geomspace if 0 < _LOG_SCAN_RATIO * low < high else np.linspace
    points: list[float] = spaced(low, high, _SCAN_POINTS).tolist()
    if current is None:
        return points
    return sorted({*points, min(max(current, low), high)})


def _easier_when_high(
    key: str, low: float, high: float, mean_discoveries: Callable[[float], float]
) -> bool:
    """Return whether the high end of the range is the less demanding one for this key."""
    name = key.rsplit(".", 1)[-1]
    if name in _EASIER_WHEN_HIGH:
        return True
    if name in _EASIER_WHEN_LOW:
        return False
    return mean_discoveries(high) < mean_discoveries(low)


def _first_index(scan: list[float], meets_goal: Callable[[float], bool]) -> int | None:
    for index, number in enumerate(scan):
        if meets_goal(number):
            return index
    return None


def _around_peak(scan: list[float], score: Callable[[float], float]) -> list[float]:
    """Return a finer scan, in the same direction, between the neighbours of the best point."""
    peak = max(range(len(scan)), key=lambda i: (score(scan[i]), i))
    before, after = scan[max(peak - 1, 0)], scan[min(peak + 1, len(scan) - 1)]
    finer = {*np.linspace(before, after, _SCAN_POINTS).tolist(), scan[peak]}
    return sorted(finer, reverse=before > after)


def _bisected(
    failing: float, meeting: float, scale: Scale, meets_goal: Callable[[float], bool]
) -> float:
    """Bisect between two numbers, and return the one nearest `failing` found to meet the goal."""
    if scale.whole:
        failing, meeting = round(failing), round(meeting)
        finest = 1.0
    else:
        finest = abs(meeting - failing) / 2**_HALVINGS * 1.001
    while abs(meeting - failing) > finest:
        total = failing + meeting
        middle = total // 2 if scale.whole else _rounded(total / 2, finest)
        if meets_goal(middle):
            meeting = middle
        else:
            failing = middle
    return meeting


def _rounded(number: float, resolution: float) -> float:
    """Round `number` to drop the digits that are far below `resolution`."""
    return round(number, 1 - math.floor(math.log10(resolution * 2)))
