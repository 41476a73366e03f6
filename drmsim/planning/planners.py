"""Which planner a mission has, and when two missions can share one."""

import json
from typing import Protocol

from drmsim.planning.assemble import Planned
from drmsim.planning.fixed_planner import FixedDepthPlanner
from drmsim.planning.inputs import Inputs
from drmsim.planning.limits import Limits
from drmsim.planning.targets import qualifying


class Planner(Protocol):
    """Does the costly work once, and then plans any mission with the same `planning_key`."""

    def plan(self, inputs: Inputs) -> Planned:
        """Raises NothingObservableError, with the cuts responsible, if no star is left."""


def planner_for(inputs: Inputs) -> Planner:
    if inputs.mission.survey.exposures == "fixed_depth":
        return FixedDepthPlanner(*qualifying(inputs))
    from drmsim.planning.optimizer.planner import OptimizingPlanner

    return OptimizingPlanner(inputs)


def planning_key(inputs: Inputs) -> str:
    """Equal for missions that differ only in keys that the costly work does not read."""
    mission, limits = inputs.mission.resolved(), Limits.of(inputs.mission)
    planets, survey, sampling = mission["planets"], mission["survey"], mission["sampling"]
    del mission["name"], sampling["n_drm"], sampling["drm_seed"]
    del planets["eta_true"], planets["others"]
    if isinstance(planets["population"], dict):
        del planets["population"]["eta"]
    survey["eta_ops"] = inputs.eta_ops
    if survey["exposures"] == "optimized":
        return json.dumps(mission)
    needs_coordinates = survey.pop("scheduler") != "ranked" and mission["starshade"] is not None
    start = mission["calendar"]["start"]
    room = (
        [start, limits.life_s, limits.one_visit_s] if survey["follow_up_at"] == "best_phase" else []
    )
    del mission["calendar"], mission["starshade"], mission["overheads"]["slew"]
    del survey["merit"], survey["eta_ops"], survey["max_visits"], survey["max_observing_time"]
    return json.dumps([mission, needs_coordinates, room])
