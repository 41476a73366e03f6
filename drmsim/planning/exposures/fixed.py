"""The planner that exposes every search to the same depth, `instrument.delta_mag0`."""

from drmsim.physics.observer import Observer
from drmsim.planning.inputs.read import Inputs
from drmsim.planning.schedule.assemble import Planned, draft_plan, whole_plan
from drmsim.planning.targets import cuts
from drmsim.planning.targets.fixed_depth import fixed_depth_searches
from drmsim.planning.targets.select import Selection, select_targets, with_single_causes
from drmsim.planning.visit.limits import Limits, Room
from drmsim.planning.visit.search_yield import Assessor


def fixed_depth_selection(assess: Assessor, sieve: cuts.Sieve) -> Selection:
    """Return the targets that qualify when searched to delta_mag0. Drop the others in `sieve`."""
    observer = assess.observer
    searches = fixed_depth_searches(observer, assess.first_visit, sieve)
    room = Room.of(observer, Limits.of(observer.mission), searches.star)
    return select_targets(assess, searches, sieve, room)


class FixedDepthPlanner:
    """Selects the targets once, and then ranks and schedules them for each mission."""

    def __init__(self, observer: Observer, qualified: cuts.Sieve) -> None:
        sieve = qualified.copy()
        selection = fixed_depth_selection(Assessor(observer), sieve)
        self._selection = with_single_causes(selection, observer, sieve)

    def plan(self, inputs: Inputs) -> Planned:
        plan, pacing = whole_plan(inputs, self._selection)
        return Planned(plan, lambda limits: draft_plan(inputs, limits, self._selection, pacing)[0])
