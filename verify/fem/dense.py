"""One step of a dense Cholesky factorisation, in place. Unlike SciPy's wrappers, these calls let other threads run."""

import ctypes
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import cython_blas, cython_lapack

from verify.common.arrays import Floats

_NAME = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
_ADDRESS = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


@cache
def _routine(name: str) -> Any:
    capsule = (cython_lapack if name.endswith("potrf") else cython_blas).__pyx_capi__[name]
    return ctypes.CFUNCTYPE(None)(_ADDRESS(capsule, _NAME(capsule)))


def eliminate(panel: Floats, rest: Floats) -> bool:
    """Factorise the columns `panel`, and take their share from the lower triangle `rest`. False if not definite.

    Both are in Fortran's order, and of one precision.
    """
    letter, real = ("s", ctypes.c_float) if panel.dtype == np.float32 else ("d", ctypes.c_double)
    rows, own, others = (ctypes.byref(ctypes.c_int(n)) for n in (*panel.shape, len(rest)))
    one, minus_one, failed = ctypes.byref(real(1)), ctypes.byref(real(-1)), ctypes.c_int()
    top, below = (ctypes.c_void_p(panel.ctypes.data + offset * panel.itemsize) for offset in (0, panel.shape[1]))
    _routine(letter + "potrf")(b"L", own, top, rows, ctypes.byref(failed))
    if len(rest) and not failed.value:
        _routine(letter + "trsm")(b"R", b"L", b"T", b"N", others, own, one, top, rows, below, rows)
        _routine(letter + "syrk")(
            b"L", b"N", others, own, minus_one, below, rows, one, ctypes.c_void_p(rest.ctypes.data), others
        )
    return not failed.value
