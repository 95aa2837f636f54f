"""Compiling functions that only kernels call.

numba optimises each such function with all that it calls and turns it into machine code, then does so
again for every caller above it, and for every width of integer that it is passed. None of that code is
ever run. Here a part is translated once, with 64-bit integers, and left for its kernel to finish.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler, event
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

TRANSLATING = "clearway:translate"
"""The numba event for one part, whose data is the function."""


class _Unfinished(JITCodeLibrary):
    """Can be linked into another library, but not run."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def register_part(function: Callable[..., Any], **options: Any) -> None:
    """Let kernels call the function, with positional arguments. The options are those of `numba.njit`."""

    @cache
    def translated(arguments: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        target = cpu_target.target_context
        cpu_target.options.parse_as_flags(flags, {"nopython": True, "no_cpython_wrapper": True, **options})
        flags.no_compile = True
        library = _Unfinished(target.codegen(), function.__qualname__)
        with event.trigger_event(TRANSLATING, data=function):
            typing = cpu_target.typing_context
            return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)

    class Typing(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], _: object) -> Any:
            return translated(tuple(map(_widened, arguments))).signature

    infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        part = translated(signature.args)
        context.add_linking_libs([part.library])
        return context.call_internal(builder, part.fndesc, signature, arguments)


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if kind in types.integer_domain and kind.bitwidth < 64 else kind
