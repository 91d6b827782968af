"""numba's compiler, as the kernels use it. It is slow to import, so only their own modules import this."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """It lets go of the interpreter's lock, so threads run it on all cores. The machine code is kept on disk."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"arcp", "contract", "nsz"}}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder may be written to
        return cast(Function, numba.njit(**options)(function))
