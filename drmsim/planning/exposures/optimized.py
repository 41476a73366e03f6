"""Plans with optimised exposures.

The optimiser fits *expected* spending to the budgets. A real DRM must never overrun one, waits for
windows, and slews as its scheduler pleases. So the optimiser is run under several recipes, and
pilot DRMs of the real scheduler choose among the drafts, and against a fixed depth.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from drmsim.base.errors import NothingObservableError
from drmsim.base.progress import watching
from drmsim.base.units import DAY_S
from drmsim.planning.exposures.allocation import Allocation, Optimizer
from drmsim.planning.exposures.budgets import budgets_of
from drmsim.planning.exposures.fixed import FixedDepthPlanner, fixed_depth_selection
from drmsim.planning.exposures.options import Menu
from drmsim.planning.inputs.read import Inputs
from drmsim.planning.schedule.assemble import Planned, draft_plan, whole_plan
from drmsim.planning.schedule.tuning import Pacing
from drmsim.planning.targets.select import Selection, qualifying, select_targets, with_single_causes
from drmsim.planning.visit.costs import longest_visit
from drmsim.planning.visit.limits import Limits, Room
from drmsim.planning.visit.search_yield import Assessor
from drmsim.products.plan import Plan
from drmsim.simulation.pilots import as_planned, pilot_count, pilot_yields

# Exposures tried, planets and phases. Few stars need a fine grid to spend the budget fully; among
# many, a coarse one loses only at second order.
_FINE, _COARSE, _FEW_PAIRS = (128, 4096, 64), (40, 2048, 32), 24
_LEAST_ETA = 1e-9  # the limit of a small eta_ops still has a best plan
_USABLE = (1.0, 0.85, 0.7, 0.55)  # shares of each budget to plan on; spare visits take the rest
_SLEWS = (0.75, 0.5, 1.0)  # of the time through 60 degrees: slews through about 33, 14 and 60
_PILOT_SECONDS = 0.1  # for one draft, by `seconds_per_drm`
_NOISE = 1e-3  # a draft must beat the one in hand by this share
_FALLING = 0.99  # a series of drafts ends with one that finds under this share of the best
_CLOSE = 0.97  # a fixed-depth draft that finds this share is planned in whole, and raced again


@dataclass(frozen=True)
class Recipe:
    """`usable` and `slew` are as in `budgets_of`."""

    follow_up_limit_s: float = math.inf
    usable: float = _USABLE[0]
    slew: float = _SLEWS[0]


class OptimizingPlanner:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._limits = inputs, Limits.of(inputs.mission)
        self._observer, self._qualified = qualifying(inputs)
        mission = inputs.mission
        few = len(self._qualified.kept) * len(self._observer.filters) <= _FEW_PAIRS
        self._n_exposures, n_planets, n_phases = _FINE if few else _COARSE
        n_planets = min(n_planets, mission.sampling.n_planets)
        sample = self._observer.draw(n_planets)
        self._rough = Assessor(self._observer, sample, n_phases)
        self._rooms: dict[Limits, Room] = {}
        self._drafted: dict[tuple[Limits, Recipe], Selection] = {}
        self._optimizers: dict[Any, Optimizer] = {}
        self._recipe, self._pacing, self._draft_yield = self._race(self._limits)

    def plan(self, inputs: Inputs) -> Planned:
        optimized = None
        if len(self._selection.targets) or self._rival is None:
            plan = whole_plan(inputs, self._selection, self._pacing)[0]
            optimized = Planned(plan, lambda limits: self._redraft(inputs, limits))
        if self._rival is None:
            assert optimized is not None
            return optimized
        fixed = self._rival.plan(inputs)
        if optimized is not None:
            n_drm = pilot_count(optimized.plan, 10 * _PILOT_SECONDS)
            if _expected(optimized.plan, n_drm) > (1 + _NOISE) * _expected(fixed.plan, n_drm):
                return optimized
        fixed.plan.notes.append("Fixed-depth exposures are kept: no optimized ones found more")
        return fixed

    def allocation(self, limits: Limits, recipe: Recipe) -> Allocation:
        budgets = budgets_of(self._observer, limits, recipe.usable, recipe.slew)
        return self._optimizer(limits, recipe.follow_up_limit_s).allocate(budgets)

    def _room(self, limits: Limits) -> Room:
        """Cut to the longest visit that the exposure cap allows, so that like rooms are equal."""
        if limits not in self._rooms:
            room = Room.of(self._observer, limits, self._qualified.kept)
            self._rooms[limits] = room.cut_to(*longest_visit(self._observer))
        return self._rooms[limits]

    def _optimizer(self, limits: Limits, follow_up_limit_s: float) -> Optimizer:
        room = self._room(limits)
        days = np.round(np.stack([room.clock_s, room.follow_up_clock_s]) / DAY_S, 1)
        key = follow_up_limit_s, room.telescope_s, days.tobytes()
        if key not in self._optimizers:
            eta = max(self._inputs.eta_ops, _LEAST_ETA)
            visits_cost = min(limits.visits, limits.life_s) < math.inf
            menu = Menu(self._rough, eta, room, follow_up_limit_s, self._n_exposures, visits_cost)
            self._optimizers[key] = Optimizer(menu, self._qualified)
        return self._optimizers[key]

    def _select(self, assess: Assessor, limits: Limits, recipe: Recipe) -> Selection:
        searches = self.allocation(limits, recipe).searches
        sieve = self._optimizer(limits, recipe.follow_up_limit_s).sieve(searches)
        selection = select_targets(
            assess, searches, sieve, self._room(limits), recipe.follow_up_limit_s
        )
        if assess is self._rough:
            return selection
        return with_single_causes(selection, self._observer, sieve)

    @cached_property
    def _selection(self) -> Selection:
        return self._select(Assessor(self._observer), self._limits, self._recipe)

    def _draft(
        self, inputs: Inputs, limits: Limits, recipe: Recipe, pacing: Pacing | None
    ) -> tuple[Plan, Pacing | None]:
        self.allocation(limits, recipe)  # the only stage that is slow enough to show progress
        with watching(None):
            if (limits, recipe) not in self._drafted:
                self._drafted[limits, recipe] = self._select(self._rough, limits, recipe)
            return draft_plan(inputs, limits, self._drafted[limits, recipe], pacing)

    def _redraft(self, inputs: Inputs, limits: Limits) -> Plan:
        """A ranked list is quick to race again. A calendar keeps its recipe and pacing."""
        recipe = self._recipe
        if self._pacing is None and limits != self._limits:
            recipe = self._race(limits)[0]
        return self._draft(inputs, limits, recipe, self._pacing)[0]

    def _race(self, limits: Limits) -> tuple[Recipe, Pacing | None, float]:
        """The best recipe, varying one part at a time; its pacing; and what its draft finds."""
        best = Recipe()
        try:
            plan, pacing = self._draft(self._inputs, limits, best, None)
        except NothingObservableError:
            return best, None, 0.0
        n_drm = pilot_count(plan, _PILOT_SECONDS)
        most = _expected(plan, n_drm)

        def try_recipe(recipe: Recipe) -> float:
            nonlocal best, most
            try:
                found = _expected(self._draft(self._inputs, limits, recipe, pacing)[0], n_drm)
            except NothingObservableError:
                return 0.0
            if found > (1 + _NOISE) * most:
                best, most = recipe, found
            return found

        for limit_s in self._follow_up_limits(limits):
            if try_recipe(Recipe(limit_s)) < _FALLING * most:
                break
        if pacing and self._inputs.mission.starshade:
            for slew in _SLEWS[1:]:
                try_recipe(replace(best, slew=slew))
        for usable in _USABLE[1:]:
            if try_recipe(replace(best, usable=usable)) < _FALLING * most:
                break
        if pacing and best != Recipe():
            plan, other = self._draft(self._inputs, limits, best, None)
            if (found := _expected(plan, n_drm)) > most:
                pacing, most = other, found
        return best, pacing, most

    def _follow_up_limits(self, limits: Limits) -> Iterator[float]:
        """Ever shorter limits, on a fixed ladder, while a follow-up may cost more than it is worth.

        That is so if it takes the time that would find another planet, or so much of a budget (a
        sixth) that keeping it in reserve stops the search early. The rungs are a root of 2 apart.
        """
        allocation = self.allocation(limits, Recipe())
        budgets = budgets_of(self._observer, limits, 1.0, _SLEWS[0])
        budget_s = 1 / (budgets.per_second + budgets.per_follow_up_second).max(initial=1e-30)
        while allocation.longest_follow_up_s > 0:
            worth_s = min(1 / max(allocation.price_per_s, 1e-30), budget_s / 6)
            longest_s = min(allocation.longest_follow_up_s, 6 * worth_s)
            rung = math.ceil(2 * math.log2(longest_s / DAY_S) - 1e-6) - 1
            limit_s = DAY_S * 2 ** (rung / 2)
            if limit_s < worth_s / math.sqrt(2):
                return
            yield limit_s
            allocation = self.allocation(limits, Recipe(limit_s))

    @cached_property
    def _rival(self) -> FixedDepthPlanner | None:
        """The fixed-depth planner, unless a draft shows that it would clearly lose."""
        if self._inputs.mission.survey.min_visits_per_star > 1:  # which a ranking cannot honour
            return None
        try:
            with watching(None):
                selection = fixed_depth_selection(self._rough, self._qualified.copy())
                plan = draft_plan(self._inputs, self._limits, selection, None)[0]
        except NothingObservableError:
            return None
        if _expected(plan, pilot_count(plan, _PILOT_SECONDS)) < _CLOSE * self._draft_yield:
            return None
        return FixedDepthPlanner(self._observer, self._qualified)


def _expected(plan: Plan, n_drm: int) -> float:
    return float(pilot_yields(as_planned(plan), n_drm).mean())
