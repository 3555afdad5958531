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
        self._library, self._memory = ctypes.CDLL(directory / "f.so"), np.zeros(1 << 14)
        self._dtype, self._real = kf.dtype, np.ctypeslib.as_ctypes_type(kf.dtype)
        self._shapes = {"state": kf.x.shape, "covariance": kf.P.shape}
        self._shapes |= {
            "innovation": kf.innovation.shape,
            "innovation_cov": kf.innovation_cov.shape,
        }
        self._library.f_nis.restype = self._real
        self.loops = "_scratch" in self.source.read_text()
        self.calls = set(re.findall(r"f_(\w+)\(", (directory / "f.h").read_text()))
        self.init()

    def last_update(self, rows):
        """The innovation, its covariance and nis, for a sensor of so many rows."""
        self._shapes |= {"innovation": rows, "innovation_cov": (rows, rows)}
        return self.innovation(), self.innovation_cov(), self.nis()

    def accepted(self):
        rows = np.full(self._shapes["innovation"], 2, np.uint8)
        self._library.f_accepted(*(A.ctypes.data_as(ctypes.c_void_p) for A in (self._memory, rows)))
        return rows

    def _argument(self, value):
        if value is None or isinstance(value, int):
            return value
        if np.ndim(value) == 0:
            return self._real(value)
        return np.ascontiguousarray(value, self._dtype).ctypes.data_as(ctypes.c_void_p)

    def __getattr__(self, name):
        def method(*arguments):
            out = [np.empty(self._shapes[name], self._dtype)] if name in self._shapes else []
            memory = self._memory.ctypes.data_as(ctypes.c_void_p)
            result = getattr(self._library, f"f_{name}")(
                memory, *map(self._argument, (*arguments, *out))
            )
            return out[0] if out else result

        return method
