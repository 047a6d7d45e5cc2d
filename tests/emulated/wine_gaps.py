"""Installed under Wine as `sitecustomize`: stands in for two calls that Wine 8 lacks."""

import _winapi
import ctypes

del _winapi.CopyFile2

_look_up = ctypes.CDLL.__getitem__


def _with_stand_in(library, name):
    if name == "CM_MapCrToWin32Err":  # pyserial declares it on import
        return ctypes.WINFUNCTYPE(ctypes.c_ulong, ctypes.c_ulong, ctypes.c_ulong)(lambda _, e: e)
    return _look_up(library, name)


ctypes.CDLL.__getitem__ = _with_stand_in
