"""Compiling a helper only as far as LLVM's intermediate code, which about halves a first run.

Numba would optimise each helper and make machine code of it, and then do both again for every
function above it, though only the kernel's copy ever runs.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# This overrides Numba's private methods. Versions outside this range compile the ordinary way.
_TESTED_NUMBA = (0, 61), (0, 68)


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    """Code that can be linked into a kernel, but is never loaded by itself."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Numba ends by giving the loaded code an environment, and here there is no such code."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _DeferringCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)


def helper_compiler() -> type:
    oldest, newest = _TESTED_NUMBA
    return _DeferringCompiler if oldest <= numba.version_info.short <= newest else Compiler
