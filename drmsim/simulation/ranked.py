"""The paper's scheduler, which works down a ranked list of visits."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.drm.layout import RANKED_COLUMNS, Draws, drm_type
from drmsim.products.plan import Plan
from drmsim.products.results import Piece, Tallies
from drmsim.simulation.blocks import DEFAULT_DRMS, VISIT_COLUMNS, Block, as_records, keys_and_costs
from drmsim.simulation.expectations import (
    ExpectedVisits,
    listed_completeness,
    visits_by_completeness,
)

if TYPE_CHECKING:
    from drmsim.kernels.ranked import Ranking

# Rough computing times. Each star that is met costs a random number and its tallies.
_SECONDS_PER_VISIT, _SECONDS_PER_STAR = 1e-9, 5e-9


@dataclass(frozen=True)
class RankedScheduler:
    """Flies a plan's ranked list in order. `Scheduler` describes the methods."""

    plan: Plan

    columns: ClassVar = RANKED_COLUMNS
    drm_type: ClassVar = drm_type(RANKED_COLUMNS)
    record_columns: ClassVar = [*VISIT_COLUMNS, "rank", "rate"]
    has_dates: ClassVar = False
    yield_column: ClassVar = "probability_sum"
    pilot_factor: ClassVar = 1

    def reach(self) -> int:
        return self.plan.reach

    def why_no_eta(self) -> None:
        return None

    def why_no_eq16(self) -> None:
        return None

    def seconds_per_drm(self) -> float:
        visits = self.plan.typical_end() + 1
        return _SECONDS_PER_VISIT * visits + _SECONDS_PER_STAR * min(len(self.plan.targets), visits)

    def default_n_drm(self) -> int:
        return DEFAULT_DRMS

    def run(self, seed: int, first: int, count: int) -> Piece:
        from drmsim.kernels.ranked import run_ranked

        block = Block(self.plan, self.plan.reach, np.empty(count, self.drm_type))
        ranking = self._ranking()

        def kernel(draws: Draws, out: Array) -> None:
            run_ranked(ranking, draws, block.lanes, out)

        block.fill(kernel, seed, first, self.seconds_per_drm())
        return Piece(block.drms, block.tallies(by_time=np.zeros(0, np.int64)))

    def replay(self, seed: int, drm: int) -> tuple[Piece, dict[str, Array]]:
        """Rebuild the record from one DRM's tallies, which give each star's visits and outcome."""
        plan, piece = self.plan, self.run(seed, drm, 1)
        _, n_visits, found = np.nonzero(piece.tallies.by_star)
        rank = np.flatnonzero(plan.visit_number <= n_visits[plan.star_index])
        star, visit = plan.star_index[rank], plan.visit_number[rank]
        return piece, {
            "star": star,
            "visit": visit,
            "completeness": plan.targets.completeness[star, visit - 1],
            "accumulated": plan.targets.accumulated[star, visit - 1],
            "discovery": (found[star] == 1) & (visit == n_visits[star]),
            "rank": rank + 1,
            "rate": plan.rate[rank],
        }

    def planets(self, seed: int, drm: int) -> None:
        return None

    def planned_visits(self) -> ExpectedVisits:
        """Return the exact expectations if the plan has them, and else those of a typical DRM."""
        plan, exact = self.plan, self.plan.exact
        star, visit = plan.star_index, plan.visit_number - 1
        made, found = np.zeros((2, *plan.targets.completeness.shape))
        if exact is not None:
            made[star, visit], found[star, visit] = exact.visit_chance, exact.discovery_chance
        else:
            rank = slice(plan.typical_end() + 1)
            visits, _, discoveries = np.diff(plan.expected_progress(), prepend=0)[:, rank]
            made[star[rank], visit[rank]], found[star[rank], visit[rank]] = visits, discoveries
        return ExpectedVisits(made, found)

    def flown_visits(self, tallies: Tallies, mean_yield: float) -> ExpectedVisits:
        if self.plan.exact is not None:
            return self.planned_visits()
        completeness = listed_completeness(self.plan, tallies)
        return visits_by_completeness(self.plan, tallies, completeness, mean_yield)

    def _ranking(self) -> "Ranking":
        from drmsim.kernels.ranked import LISTED_VISIT, TARGET, Ranking

        plan, costs = self.plan, self.plan.targets.costs
        star, visit = plan.star_index[: plan.reach], plan.visit_number[: plan.reach]
        before, after = plan.targets.accumulated[star, [visit - 1, visit]]
        cheapest_later = np.full(len(star), np.inf)
        if plan.passes_over:
            needs_s = (costs.search_s + costs.follow_up_s)[star]
            cheapest_from_here = np.minimum.accumulate(needs_s[::-1])[::-1]
            cheapest_later[:-1] = cheapest_from_here[1:]
        listed = as_records(
            LISTED_VISIT, star=star, before=before, after=after, cheapest_later=cheapest_later
        )
        return Ranking(
            listed=listed,
            targets=as_records(TARGET, **keys_and_costs(plan.targets)),
            max_visits=plan.max_visits or len(listed) + 1,
            max_time=float(plan.max_observing_s or np.inf),
        )
