"""The decorators that compile kernels, and the few machine operations that they need."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .cache import SafeCache

Function = TypeVar("Function", bound=Callable[..., Any])
# Numba compiles a kernel anew for each width of integer, and for each constant, that it is passed.
wide = cast(Callable[[Any], int], np.int64)
U = np.uint64  # an unsigned index spares numba its check for counting from the end


@cache
def _edition() -> str:
    """A digest of this package. Numba's cache would miss a change to a called kernel in another file."""
    return f"{zlib.crc32(b''.join(map(Path.read_bytes, sorted(Path(__file__).parent.glob('*.py'))))):08x}"


def _compiler(**options: object) -> Callable[[Function], Function]:
    def compile_(function: Function) -> Function:
        function.__qualname__ += f"_{_edition()}"  # which names its cache file
        compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
        with suppress(RuntimeError):  # no folder is writable, so every run compiles
            compiled._cache = SafeCache(function)
        return cast(Function, compiled)

    return compile_


def is_cached(kernel: Any) -> bool:
    """Whether a kernel's compiled code is kept for later runs."""
    return isinstance(kernel._cache, SafeCache)


def hot(function: Function) -> Function:
    """Compile a function that threads can run side by side. It may not allocate, so counts no references."""
    return _compiler(_nrt=False, no_cfunc_wrapper=True)(function)


def helper(function: Function) -> Function:
    """Compile a `hot` function that only other kernels call."""
    return _compiler(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


def inlined(function: Function) -> Function:
    """Compile a `helper` into its callers."""
    return _compiler(_nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


@intrinsic  # type: ignore[untyped-decorator]
def count_bits(_: Any, bits: Any) -> Any:
    return types.int64(bits), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@intrinsic  # type: ignore[untyped-decorator]
def words_at(_: Any, address: Any) -> Any:
    """The unsigned 64-bit words that begin at an address, to be indexed as an array is."""
    pointer = types.CPointer(types.uint64)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(pointer))

    return pointer(address), generate


@intrinsic  # type: ignore[untyped-decorator]
def as_float(_: Any, word: Any) -> Any:
    """The float whose bits are in a word."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.DoubleType())

    return types.float64(word), generate


@intrinsic  # type: ignore[untyped-decorator]
def call_at(_: Any, address: Any) -> Any:
    """Call the C function at an address, which takes and returns nothing."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.call(builder.inttoptr(arguments[0], ir.FunctionType(ir.VoidType(), []).as_pointer()), [])
        return context.get_dummy_value()

    return types.none(address), generate


@intrinsic  # type: ignore[untyped-decorator]
def swap_first(_: Any, array: Any, value: Any) -> Any:
    """Put a value in an array's first place, and return the one before, as one step for all threads."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("xchg", first, arguments[1], "seq_cst")

    return types.int64(array, types.int64), generate


@inlined
def next_random(word: Any) -> Any:
    """The next state of a 64-bit congruential generator, whose high bits are the most random."""
    return word * U(6364136223846793005) + U(1442695040888963407)


@inlined
def draw(random: Any, below: int) -> int:
    """A random whole number from 0 to below - 1. `random[0]` is the generator's state."""
    random[0] = next_random(random[0])
    return wide(((random[0] >> U(32)) * U(below)) >> U(32))
