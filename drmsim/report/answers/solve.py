"""The output of `drmsim solve`: the value of a mission key that meets a goal, as text."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from drmsim.study.solve import Solution


def solution_text(solution: "Solution", at_least: int | None) -> str:
    """Return the solution in a few sentences.

    `at_least` is the number of discoveries in the goal, or None if the goal is a mean yield.
    """
    figures = f"a mean of {solution.mean:.3f} discoveries"
    if solution.probability is not None:
        figures = f"P(at least {at_least}) = {solution.probability:.4f} and {figures}"
    method = f"from {solution.n_drm:,} DRMs" if solution.n_drm else "exact"
    answer = f"{solution.key} = {solution.best_value} gives {figures} ({method})."
    if solution.error:
        measure = "mean" if solution.probability is None else "probability"
        answer += (
            f"\nThat {measure} is good to ± {solution.error:.2g}; a larger --n-drm narrows it."
        )
    if not solution.reached:
        return f"The goal is out of reach in this range. The best of the values tried:\n{answer}\n"
    if solution.at_range_end:
        answer += "\nThat is the easy end of the range, so a less demanding value may do too."
    return answer + "\n"
