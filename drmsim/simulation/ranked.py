"""The paper's scheduler, which works down a ranked list of visits."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels import layout
from drmsim.products.plan import Plan
from drmsim.products.results import Piece
from drmsim.simulation.blocks import DEFAULT_DRMS, VISIT_COLUMNS, Block, as_records, keys_and_costs

_SECONDS_A_VISIT, _SECONDS_A_STAR = 1e-9, 5e-9  # a star needs a random number, and its tallies


@dataclass(frozen=True)
class RankedScheduler:
    plan: Plan

    columns: ClassVar = layout.RANKED_COLUMNS
    drm_type: ClassVar = layout.RANKED_DRM
    score: ClassVar = "probability_sum", 1
    record_columns: ClassVar = [*VISIT_COLUMNS, "rank", "rate"]

    def seconds_per_drm(self) -> float:
        visits = self.plan.typical_end() + 1
        return _SECONDS_A_VISIT * visits + _SECONDS_A_STAR * min(len(self.plan.targets), visits)

    def default_n_drm(self) -> int:
        return DEFAULT_DRMS

    def run(self, seed: int, first: int, count: int) -> Piece:
        from drmsim.kernels.ranked import run_ranked

        block = Block(self.plan, self.plan.reach, np.empty(count, self.drm_type))
        ranking = self._ranking()

        def kernel(draws: layout.Draws, out: Array) -> None:
            run_ranked(ranking, draws, block.lanes, out)

        block.fill(kernel, seed, first, self.seconds_per_drm())
        return Piece(block.drms, block.tallies(by_time=np.zeros(0, np.int64)))

    def replay(self, seed: int, drm: int) -> tuple[Piece, dict[str, Array]]:
        """The tallies of a single DRM say how often it visited each star, and with what outcome."""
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

    def _ranking(self) -> layout.Ranking:
        plan, costs = self.plan, self.plan.targets.costs
        star, visit = plan.star_index[: plan.reach], plan.visit_number[: plan.reach]
        before, after = plan.targets.accumulated[star, [visit - 1, visit]]
        cheapest_later = np.full(len(star), np.inf)
        if plan.passes_over:
            needs_s = (costs.search_s + costs.follow_up_s)[star]
            cheapest_from_here = np.minimum.accumulate(needs_s[::-1])[::-1]
            cheapest_later[:-1] = cheapest_from_here[1:]
        listed = as_records(
            layout.LISTED_VISIT,
            star=star,
            before=before,
            after=after,
            cheapest_later=cheapest_later,
        )
        return layout.Ranking(
            listed=listed,
            targets=as_records(layout.RANKED_STAR, **keys_and_costs(plan.targets)),
            max_visits=plan.max_visits or len(listed) + 1,
            max_time=float(plan.max_observing_s or np.inf),
        )
