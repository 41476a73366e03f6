"""How kernels and their helpers are compiled and called."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import numba
import numpy as np

from drmsim.kernels.cache import KernelCache
from drmsim.kernels.pool import share_out

P = ParamSpec("P")
R = TypeVar("R")

# Fused multiply-add is the only liberty taken: inf and NaN work, and sums keep their order.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "no_cfunc_wrapper": True}
# Code that allocates nothing can drop Numba's reference counts, which are slow atomic operations.
_UNCOUNTED_OPTIONS = {**_OPTIONS, "_nrt": False}
_HELPER_OPTIONS = {**_UNCOUNTED_OPTIONS, "no_cpython_wrapper": True}


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only kernels call."""
    return cast(Callable[P, R], numba.njit(**_HELPER_OPTIONS)(function))


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a helper into its callers, so that their loops can be vectorised."""
    return cast(Callable[P, R], numba.njit(forceinline=True, **_HELPER_OPTIONS)(function))


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a cached, single-threaded function that Python calls."""
    return cast(Callable[P, R], _cached(function, _OPTIONS))


def parallel_kernel(
    function: Callable[Concatenate[int, P], None],
) -> Callable[Concatenate[int, P], None]:
    """Compile a cached function that does one thread's share of the work, and allocates nothing.

    Its first argument is the thread's index. Python gives the number of threads in that place.
    """
    compiled = _cached(function, _UNCOUNTED_OPTIONS)
    by_types: dict[Hashable, Callable[..., None]] = {}

    @wraps(function)
    def call(threads: int, /, *args: Any) -> None:
        # Numba takes milliseconds to type a tuple of record arrays, so it is asked only once.
        types = _types_of(args)
        if types not in by_types:
            by_types[types] = compiled.compile(tuple(numba.typeof(value) for value in (0, *args)))
        machine_code = by_types[types]
        share_out(lambda thread: machine_code(thread, *args), threads)

    return cast(Callable[Concatenate[int, P], None], call)


def _types_of(value: Any) -> Hashable:
    """All that Numba's type for an argument depends on."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(_types_of, value)
    return cast(Hashable, numba.typeof(value))


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    compiled = numba.njit(nogil=True, **options)(function)
    compiled._cache = KernelCache(function)
    return compiled
