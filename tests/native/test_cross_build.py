"""The wheels' binding, which opens a plain library. `make wheels` builds such libraries."""

import runpy

import pytest

from striate_native import _engine, kernels
from tests.native.toolchain import NATIVE


def test_the_wheels_module_has_all_that_the_extension_has(tmp_path):
    if _engine.__file__.endswith(".py"):
        pytest.skip("every other test is using that module")
    write_module = runpy.run_path(str(NATIVE / "cross_build.py"))["write_module"]
    # The extension exports the library's functions too, so it can stand in for one.
    module = runpy.run_path(str(write_module(tmp_path, _engine.__file__)))
    ffi, lib = module["ffi"], module["lib"]
    for name in dir(_engine.lib):
        theirs, ours = getattr(lib, name), getattr(_engine.lib, name)
        assert callable(theirs) if callable(ours) else theirs == ours
    for name in "striate_array", "striate_eeg", "striate_motion":
        assert ffi.sizeof(name) == _engine.ffi.sizeof(name)
    assert ffi.string(lib.striate_kernel_name(0)).decode() == kernels()[0]
