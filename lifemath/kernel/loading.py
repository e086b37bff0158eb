"""The kernel's routines as NumPy ufuncs, which broadcast, check shapes and allocate for them."""

import ctypes
import re
from ctypes import c_char_p, c_int, c_void_p, py_object
from functools import cache
from typing import Any

import numpy as np

# NumPy's documented table of C functions is in this module, with what it knows of the processor.
from numpy._core import _multiarray_umath as umath  # type: ignore[attr-defined]

from lifemath.kernel.building import VARIANTS, built

_MOST_OPERANDS = 24
# The place of PyUFunc_FromFuncAndDataAndSignature in that table, which NumPy never changes.
_CONSTRUCTOR = 31
_NO_IDENTITY = -1

# Of the levels of x86-64, the third has AVX2 and FMA, and the fourth AVX-512.
_HAS = umath.__cpu_features__.get
FASTEST = "avx2" if "avx2" in VARIANTS and _HAS("X86_V3") else "plain"
# NumPy's exp and log of a double use vector registers only at the fourth.
OUTRUNS_NUMPY = FASTEST == "avx2" and not _HAS("X86_V4")


class _Call(ctypes.Structure):
    """As in `source/ufuncs.c`."""

    _fields_ = (
        ("routine", c_void_p),
        ("inputs", c_int),
        ("operands", c_int),
        ("rows", c_int * _MOST_OPERANDS),
        ("columns", c_int * _MOST_OPERANDS),
    )


# A ufunc only borrows what it is made from.
_borrowed: list[object] = []


@cache
def _library(variant: str) -> ctypes.CDLL:
    return ctypes.CDLL(str(built(variant)))


@cache
def _constructor() -> Any:
    opened = ctypes.PYFUNCTYPE(ctypes.POINTER(c_void_p), py_object, c_char_p)
    table = opened(("PyCapsule_GetPointer", ctypes.pythonapi))(umath._UFUNC_API, None)
    arguments = (c_void_p, c_void_p, c_char_p, *[c_int] * 4, c_char_p, c_char_p, c_int, c_char_p)
    return ctypes.PYFUNCTYPE(py_object, *arguments)(table[_CONSTRUCTOR])


def routine(name: str, variant: str = FASTEST) -> Any:
    """The ufunc of that name in `source/`. All its operands are floats, and it never warns."""
    library = _library(variant)
    signature = ctypes.string_at(library[f"{name}_signature"]).decode()
    operands = [re.findall(r"\w+", shape) for shape in re.findall(r"\(.*?\)", signature)]
    lengths = list(dict.fromkeys(length for shape in operands for length in shape))
    inputs = signature.partition("->")[0].count("(")
    call = _Call(ctypes.cast(library[f"{name}_routine"], c_void_p), inputs, len(operands))
    for number, shape in enumerate(operands):
        for dimensions, length in zip((call.rows, call.columns), shape, strict=False):
            dimensions[number] = 1 + lengths.index(length)
    loop = ctypes.cast(library["each_row" if lengths else "each_element"], c_void_p)
    loops, calls = (c_void_p * 1)(loop), (c_void_p * 1)(ctypes.addressof(call))
    types, label = bytes([np.dtype(float).num] * len(operands)), name.encode()
    _borrowed.append((call, loops, calls, types, label))
    counts = 1, inputs, len(operands) - inputs, _NO_IDENTITY
    core = signature.encode() if lengths else None
    return _constructor()(loops, calls, types, *counts, label, None, 0, core)
