"""Two processor instructions that Numba has no function for, with plain Python for debugging."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic

P = ParamSpec("P")
R = TypeVar("R")


def _compiled_as(instruction: Callable[..., Any]) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Replace the decorated function by an instruction, unless NUMBA_DISABLE_JIT is set."""

    def choose(function: Callable[P, R]) -> Callable[P, R]:
        if numba.config.DISABLE_JIT:
            return function
        return cast(Callable[P, R], intrinsic(instruction))

    return choose


def _llvm_fmuladd(_: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = values[0].type
        function_type = ir.FunctionType(kind, [kind] * 3)
        return builder.call(
            builder.module.declare_intrinsic("llvm.fmuladd", [kind], function_type), values
        )

    return a(a, a, a), generate


def _llvm_cttz(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.Constant(ir.IntType(1), 0))

    return bits(bits), generate


@_compiled_as(_llvm_fmuladd)
def multiply_add(a: float, b: float, c: float) -> float:
    """Return a * b + c, rounded only once where the processor can do that.

    A sum of two products can be fused in two ways, and the compiler's choice varies. Naming the
    fused product keeps stored DRMs the same to the last bit.
    """
    return a * b + c


@_compiled_as(_llvm_cttz)
def trailing_zeros(bits: int) -> int:
    """Return the position of the lowest bit that is set."""
    return (bits & -bits).bit_length() - 1
