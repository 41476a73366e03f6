"""The inner loop of the exposure optimiser: choosing one way to observe each star."""

from drmsim.base.arrays import Array
from drmsim.kernels.runtime.jit import kernel


@kernel
def best_options(starts: Array, values: Array, prices: Array, out: Array) -> None:
    """Write in `out`, (star,), the index of the option whose gain most exceeds its cost.

    The index is -1 if no option gains more than it costs, and the first option wins a tie.
    `starts`, (star + 1,), says where each star's options begin. `values`, (3, option), holds each
    option's gain and its shares of two budgets. `prices`, (2,), is the cost of each whole budget.
    """
    for star in range(len(out)):
        best, out[star] = 0.0, -1
        for option in range(starts[star], starts[star + 1]):
            cost = prices[0] * values[1, option] + prices[1] * values[2, option]
            if values[0, option] - cost > best:
                best, out[star] = values[0, option] - cost, option
