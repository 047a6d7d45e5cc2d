"""Build the C library for any platform with Zig, which comes from PyPI and needs no other tool.

The result is a plain shared library and a module that opens it in cffi's ABI mode. They stand in
for the extension of build_extension.py, under the same name, and serve every version of Python.
"""

import runpy
import subprocess
import sys
import sysconfig
from pathlib import Path
from platform import machine
from typing import NamedTuple

from cffi import FFI

NATIVE = Path(__file__).resolve().parent
_EXTENSION = runpy.run_path(str(NATIVE / "build_extension.py"))


class Platform(NamedTuple):
    zig_target: str
    library: str
    wheel_tag: str


PLATFORMS = {
    "linux-x86_64": Platform("x86_64-linux-gnu.2.17", "libstriate.so", "manylinux2014_x86_64"),
    "linux-aarch64": Platform("aarch64-linux-gnu.2.17", "libstriate.so", "manylinux2014_aarch64"),
    "win-amd64": Platform("x86_64-windows-gnu", "striate.dll", "win_amd64"),
    "macos-arm64": Platform("aarch64-macos.11.0", "libstriate.dylib", "macosx_11_0_arm64"),
    "macos-x86_64": Platform("x86_64-macos.11.0", "libstriate.dylib", "macosx_11_0_x86_64"),
}

_OPENING = """
import os

lib = ffi.dlopen(os.path.join(os.path.dirname(os.path.abspath(__file__)), {library!r}))
"""


def this_platform() -> str:
    """Named as in `PLATFORMS`, which need not have it."""
    if sys.platform == "darwin":
        return f"macos-{machine()}"
    return sysconfig.get_platform()


def build(platform: Platform, folder: Path) -> list[Path]:
    """Write the library and its module into `folder`, and return their paths."""
    library = folder / platform.library
    # The baseline processor, so that it loads on any. The vector kernels are chosen at run time.
    command = [sys.executable, "-m", "ziglang", "cc", "-target", platform.zig_target]
    command += ["-mcpu=baseline", "-shared", "-fPIC", "-s", *_EXTENSION["FLAGS"]]
    command += [f"-I{NATIVE / 'include'}", *map(str, _EXTENSION["sources"]())]
    subprocess.run([*command, "-lm", "-o", str(library)], check=True)
    return [library, write_module(folder, library.name)]


def write_module(folder: Path, library: str) -> Path:
    """`_engine.py`, with the headers' declarations already parsed."""
    module = folder / "_engine.py"
    ffi = FFI()
    ffi.cdef(_EXTENSION["declarations"]())
    ffi.set_source("striate_native._engine", None)
    ffi.emit_python_code(str(module))
    with module.open("a", encoding="utf-8") as file:
        file.write(_OPENING.format(library=library))
    return module
