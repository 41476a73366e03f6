"""Each star's most profitable option, at given prices of two budgets."""

from drmsim.base.arrays import Array
from drmsim.kernels.runtime.jit import kernel


@kernel
def best_options(starts: Array, values: Array, prices: Array, out: Array) -> None:
    """out: (star,), the index of its first best option, or -1 if none makes a profit.

    starts: (star + 1,), where each star's options begin. values: (3, option), the gain and the
    shares of the two budgets. prices: (2,).
    """
    for star in range(len(out)):
        best, out[star] = 0.0, -1
        for option in range(starts[star], starts[star + 1]):
            cost = prices[0] * values[1, option] + prices[1] * values[2, option]
            if values[0, option] - cost > best:
                best, out[star] = values[0, option] - cost, option
