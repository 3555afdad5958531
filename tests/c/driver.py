"""Calling an export from Python, through a shared library."""

import ctypes
import re

import numpy as np

from tests.toolchains import STRICT, call, export, need


class Exported:
    """Each call of the header is a method. Arrays go in as pointers, and None as NULL."""

    def __init__(self, kf, directory, **options):
        need("gcc")
        self.source, _ = export(kf, directory, **options)
        call(
            "gcc", *STRICT, "-O1", "-shared", "-fPIC", self.source, "-lm", "-o", directory / "f.so"
        )
        self._library, self.memory = ctypes.CDLL(directory / "f.so"), np.zeros(1 << 17, np.uint8)
        self._dtype = kf.dtype
        self._shapes = {"state": kf.x.shape, "covariance": kf.P.shape, "variances": len(kf.P)}
        self._shapes |= {
            "innovation": kf.innovation.shape,
            "innovation_cov": kf.innovation_cov.shape,
        }
        self._library.f_nis.restype = np.ctypeslib.as_ctypes_type(kf.dtype)
        self.loops = "_scratch" in self.source.read_text()
        header = (directory / "f.h").read_text()
        self.calls = dict(re.findall(r"^\w+ f_(\w+)\(([^)]*)\);", header, re.M))
        self.init()

    def last_update(self, rows):
        """The innovation, its covariance and nis, for a sensor of so many rows."""
        self._shapes |= {"innovation": rows, "innovation_cov": (rows, rows)}
        return self.innovation(), self.innovation_cov(), self.nis()

    def accepted(self):
        rows = np.full(self._shapes["innovation"], 2, np.uint8)
        self._library.f_accepted(*(A.ctypes.data_as(ctypes.c_void_p) for A in (self.memory, rows)))
        return rows

    def selftest(self):
        return self._library.f_selftest()

    def __getattr__(self, name):
        def method(*arguments):
            parameters = self.calls[name].split(",")[1:]
            dtypes = [float if "f_wide" in text else self._dtype for text in parameters]
            out = [np.empty(self._shapes[name], dtypes[-1])] if name in self._shapes else []
            passed = (_for_c(*pair) for pair in zip((*arguments, *out), dtypes, strict=True))
            memory = self.memory.ctypes.data_as(ctypes.c_void_p)
            result = getattr(self._library, f"f_{name}")(memory, *passed)
            return out[0] if out else result

        return method


def _for_c(value, dtype):
    if value is None or isinstance(value, int):
        return value
    if np.ndim(value) == 0:
        return np.ctypeslib.as_ctypes_type(dtype)(value)
    return np.ascontiguousarray(value, dtype).ctypes.data_as(ctypes.c_void_p)
