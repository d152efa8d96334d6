"""The decorators that compile our code, with one set of options."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from geoerosion.numerics.cache import cache_folder, source_hash
from geoerosion.numerics.kernel_files import guard_kernel_files

Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would reorder the range reductions in `vector_math`; these three are safe.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}, "nogil": True, "no_cfunc_wrapper": True}

guard_kernel_files()


def equation(function: Function) -> Function:
    """Compile a small pure function. It is inlined into its callers, so their loops can vectorise."""
    return _compile(function, forceinline=True, _nrt=False)


def kernel(function: Function) -> Function:
    """Compile a loop over arrays. Like an equation, it can neither make an array nor return one.

    That frees it from counting references, which took a fifth of the time.
    """
    return _compile(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """Compile a loop that makes arrays. To give a large kernel its scratch, plain Python compiles sooner."""
    return _compile(function, _nrt=True)


def _compile(function: Function, **options: bool) -> Function:
    # numba's own cache misses a change in a callee's file, so each state of the sources gets a folder.
    folder = cache_folder(f"kernels/{source_hash(function.__module__)}")
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return cast(Function, numba.njit(cache=folder is not None, **_OPTIONS, **options)(function))
    finally:
        numba.config.CACHE_DIR = users_folder
