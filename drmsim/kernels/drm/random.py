"""Philox4x32-10 (Salmon et al. 2011): random numbers as a pure function of a counter."""

from typing import Any

import numpy as np

from drmsim.kernels.runtime.jit import inline

u64: Any = np.uint64
_LOW, _HALF = u64(0xFFFFFFFF), u64(32)
_MULTIPLIERS = u64(0xD2511F53), u64(0xCD9E8D57)
_KEY_STEPS = u64(0x9E3779B9), u64(0xBB67AE85)


@inline
def philox(seed: int, drm: int, stream: int) -> tuple[int, int, int, int]:
    """Return four random 32-bit words. `seed` is the key, and `drm` and `stream` the counter."""
    k0, k1 = u64(seed) & _LOW, u64(seed) >> _HALF
    c0, c1 = u64(drm) & _LOW, u64(drm) >> _HALF
    c2, c3 = u64(stream) & _LOW, u64(stream) >> _HALF
    for _ in range(10):
        p0, p1 = _MULTIPLIERS[0] * c0, _MULTIPLIERS[1] * c2
        c0, c1, c2, c3 = (p1 >> _HALF) ^ c1 ^ k0, p1 & _LOW, (p0 >> _HALF) ^ c3 ^ k1, p0 & _LOW
        k0, k1 = (k0 + _KEY_STEPS[0]) & _LOW, (k1 + _KEY_STEPS[1]) & _LOW
    return c0, c1, c2, c3


@inline
def uniform(word: int) -> float:
    """Return a uniform float32 strictly between 0 and 1, made from a word's top 23 bits."""
    top: Any = np.float32(np.int32(u64(word) >> u64(9)))
    return (top + np.float32(0.5)) * np.float32(2.0**-23)  # type: ignore[no-any-return]


@inline
def choice(word: int, count: int) -> int:
    """Return a uniform whole number from 0 to `count` - 1, made from a random word."""
    return int(np.int64((u64(word) * u64(count)) >> _HALF))
