"""How kernels and their helpers are compiled and called."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from drmsim.kernels.cache import KernelCache
from drmsim.kernels.deferred import helper_compiler
from drmsim.kernels.pool import share_out

P = ParamSpec("P")
R = TypeVar("R")

# Fused multiply-add is the only liberty taken: inf and NaN work, and sums keep their order.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "no_cfunc_wrapper": True}
# Code that allocates nothing can drop Numba's reference counts, which are slow atomic operations.
_UNCOUNTED_OPTIONS = {**_OPTIONS, "_nrt": False}
_HELPER_OPTIONS = {
    **_UNCOUNTED_OPTIONS,
    "no_cpython_wrapper": True,
    "pipeline_class": helper_compiler(),
}


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only kernels call."""
    return cast(Callable[P, R], numba.njit(**_HELPER_OPTIONS)(function))


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a helper into its callers, so that their loops can be vectorised."""
    return cast(Callable[P, R], numba.njit(forceinline=True, **_HELPER_OPTIONS)(function))


def _multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = values[0].type
        function_type = ir.FunctionType(kind, [kind] * 3)
        return builder.call(
            builder.module.declare_intrinsic("llvm.fmuladd", [kind], function_type), values
        )

    return a(a, a, a), generate


# a * b + c, rounded once where the processor can. A sum of two products can be fused in two ways,
# and the compiler's choice varies. Naming it keeps stored DRMs the same to the last bit.
multiply_add = cast(Callable[[float, float, float], float], intrinsic(_multiply_add))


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
