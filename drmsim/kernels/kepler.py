"""Where planets are and how bright, in branch-free float32 that compiles to vector code.

Library sines and cosines would keep the loop scalar, so these are Chebyshev interpolants.
"""

from collections.abc import Callable
from typing import cast

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.jit import helper, inline
from drmsim.kernels.layout import TILE, Record

f32 = cast(Callable[[float], float], np.float32)  # a bare literal would make a loop float64
ZERO, HALF, ONE, HALF_PI = f32(0), f32(0.5), f32(1), f32(np.pi / 2)
_SINE = tuple(map(f32, (1, -0.16666657, 0.00833302813, -0.000198073726, 2.60134871e-06)))
_COSINE = tuple(map(f32, (0.999999947, -0.499998948, 0.041663333, -0.00138518372, 2.31114614e-05)))
_CRESCENT = tuple(map(f32, (0.3001057, 0.014992279, 0.00251162254, 0.000300685624, 0.000399186604)))


@inline
def _quartic(x: float, c: tuple[float, ...]) -> float:
    return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4])))


@inline
def _halley(x: float, mean: float, e: float) -> tuple[float, float, float]:
    """sin E, cos E and the Halley step, where x = E - pi/2 and mean = M - pi/2."""
    sine, cosine = _quartic(x * x, _COSINE), -x * _quartic(x * x, _SINE)
    miss, slope = mean - x + e * sine, ONE - e * cosine
    return sine, cosine, miss * slope / (slope * slope + HALF * miss * e * sine)


@inline
def solve_kepler(turns: float, e: float, eccentric: bool) -> tuple[float, float]:
    """sin E and cos E for a mean anomaly of -0.5 to 0.5 turns, to about 1e-5.

    One Halley step serves e <= 0.35. `eccentric` takes three, which serve e <= 0.95.
    """
    q = ONE - f32(4) * abs(turns)
    mean = -HALF_PI * q
    x = mean + e * (ONE - q * q) * (ONE + e * q)  # second order in e, with a parabola for sin M
    if eccentric:
        x += _halley(x, mean, e)[2]
        x += _halley(x, mean, e)[2]
    sine, cosine, step = _halley(x, mean, e)
    half_step = HALF * step
    sine, cosine = (
        sine + step * (cosine - half_step * sine),
        cosine - step * (sine + half_step * cosine),
    )
    return (sine if turns >= ZERO else -sine), cosine


@inline
def phase_function(cos_beta: float, quasi_lambert: bool) -> float:
    """Lambert's Phi, to 1 part in 10^6 even for a thin crescent, or cos^4(beta / 2).

    Lambert's obeys Phi(beta) = Phi(pi - beta) + cos beta, so one polynomial does for both halves.
    """
    if quasi_lambert:
        half = HALF + HALF * cos_beta
        return half * half
    t = abs(ONE - abs(cos_beta))
    crescent: float = t * np.sqrt(t) * _quartic(t, _CRESCENT)
    return crescent + (cos_beta if cos_beta > ZERO else ZERO)


@inline
def _solve_tile(orbits: Record, sines: Array, cosines: Array, eccentric: bool) -> None:
    """`sines` comes in holding the mean anomalies."""
    for k in range(TILE):
        sines[k], cosines[k] = solve_kepler(sines[k], orbits.eccentricity[k], eccentric)


@inline
def project(
    sine: float, cosine: float, e: float, depth_x: float, depth_y: float, quasi_lambert: bool
) -> tuple[float, float, float]:
    """From sin E and cos E: the squared separation and the inverse distance, in axes; and Phi."""
    radius = ONE - e * cosine
    depth = depth_x * (cosine - e) + depth_y * sine
    inverse = ONE / radius
    return radius * radius - depth * depth, inverse, phase_function(depth * inverse, quasi_lambert)


@inline
def _project_tile(orbits: Record, sky: Record, quasi_lambert: bool) -> None:
    """`sky` comes in holding sin E and cos E."""
    for k in range(TILE):
        sine, cosine, e = sky.separation2[k], sky.flux[k], orbits.eccentricity[k]
        separation2, inverse, phase = project(
            sine, cosine, e, orbits.depth_x[k], orbits.depth_y[k], quasi_lambert
        )
        sky.separation2[k] = orbits.axis2[k] * separation2
        sky.flux[k] = orbits.brightness[k] * inverse * inverse * phase


@helper
def place(orbits: Record, years: float, extra_turns: float, sky: Record) -> None:
    """Fill `sky` with each planet's squared separation and flux ratio per unit albedo.

    Three short loops, each with its flag made constant, run twice as fast as one long one.
    """
    for k in range(TILE):
        turns = orbits.phase[k] + (orbits.rate[k] * years + extra_turns)  # in float64
        sky.separation2[k] = turns - np.rint(turns)
    if orbits.eccentric:
        _solve_tile(orbits, sky.separation2, sky.flux, True)
    else:
        _solve_tile(orbits, sky.separation2, sky.flux, False)
    if orbits.quasi_lambert:
        _project_tile(orbits, sky, True)
    else:
        _project_tile(orbits, sky, False)
