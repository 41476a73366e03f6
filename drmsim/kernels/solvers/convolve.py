"""Joint distributions of (visits made, discoveries), built up a star at a time."""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.runtime.jit import kernel

NEGLIGIBLE = 1e-20  # a probability


@kernel
def add_stars(
    joint: Array,
    first_v: int,
    first_m: int,
    found: Array,
    stars: Array,
    counts: Array,
    max_visits: int,
    step_m: int,
) -> tuple[Array, int, int]:
    """Add some stars to the joint distribution of the visits made, v, and the discoveries, m.

    `joint` is (v, m), and its first element is for v = `first_v` and m = `first_m`. Each of the
    `stars` may get as many visits as `counts` gives for it. `found[star, n]` is the probability of
    a discovery within n visits. `step_m` is 1, or 0 to keep track of the visits alone.

    Return the new distribution, and its `first_v` and `first_m`. Totals of `max_visits` or more are
    cut off, and so are rows and columns of negligible probability.
    """
    for index in range(len(stars)):
        star, count = stars[index], counts[index]
        n_v, n_m = joint.shape
        if count == 0 or n_v == 0:
            continue
        rows = max(0, min(n_v + count - 1, max_visits - first_v - 1))
        out = np.zeros((rows, n_m + step_m))
        for visit in range(count + 1):  # the last turn is for no discovery at all
            missed = visit == count
            chance = (
                1 - found[star, count] if missed else found[star, visit + 1] - found[star, visit]
            )
            down, right = (count - 1, 0) if missed else (visit, step_m)
            for v in range(min(n_v, rows - down)):
                source, target = joint[v], out[v + down, right:]
                for m in range(n_m):
                    target[m] += chance * source[m]

        low_v, high_v, low_m, high_m = rows, 0, n_m + step_m, 0
        for v in range(rows):
            left, end = 0, n_m + step_m
            while left < end and out[v, left] < NEGLIGIBLE:
                left += 1
            while end > left and out[v, end - 1] < NEGLIGIBLE:
                end -= 1
            if left < end:
                low_v, high_v = min(low_v, v), v + 1
                low_m, high_m = min(low_m, left), max(high_m, end)
        joint = np.empty((max(0, high_v - low_v), max(0, high_m - low_m)))
        for v in range(len(joint)):
            source = out[low_v + v, low_m:]
            for m in range(joint.shape[1]):
                joint[v, m] = source[m]
        first_v, first_m = first_v + 1 + low_v, first_m + low_m
    return joint, first_v, first_m
