"""numba's compiler, as the kernels use it. It is slow to import, so only their own modules import this."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
_LIBERTIES = {"arcp", "contract", "nsz"}
_NumbasCache: Any = numba.core.caching.FunctionCache  # it has no annotations


class _ForgivingCache(_NumbasCache):  # type: ignore[misc]
    """numba's own stops the program on a full disk, and on every run after a power cut has damaged a file."""

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, code: object) -> None:
        with suppress(Exception):  # it reads the index first
            super().save_overload(signature, code)


def compiled(function: Function) -> Function:
    """It lets go of the interpreter's lock, so threads run it on all cores. The machine code is kept on disk.

    That code is renewed only when the kernel's own file changes, so kernels that call each other share a file.
    """
    kernel: Any = numba.njit(nogil=True, error_model="numpy", fastmath=_LIBERTIES)(function)
    with suppress(RuntimeError):  # no folder may be written to
        kernel._cache = _ForgivingCache(function)  # what cache=True does, with numba's class
    return cast(Function, kernel)


def inlined(function: Function) -> Function:
    """A small helper of a kernel. It becomes part of the kernel's loop, which can then run in vector units."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy", fastmath=_LIBERTIES)(function))
