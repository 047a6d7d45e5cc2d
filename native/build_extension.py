"""Compile the C library and its cffi binding into `striate_native._engine`.

Run it to rebuild in place after changing the C sources; installing the package does the same.
It takes GCC or Clang. On Windows, and wherever there is no compiler, cross_build.py is used.
"""

import os
import re
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cffi import FFI

NATIVE = Path(__file__).resolve().parent
# Without errno, square roots vectorise; without traps, so do comparisons. Neither changes a result.
FLAGS = ["-std=c11", "-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-fno-wrapv"]


def headers() -> list[Path]:
    """The public ones, each after those that it includes."""
    return sorted(
        (NATIVE / "include" / "striate").glob("*.h"),
        key=lambda path: (path.stem != "base", path.stem != "engine", path.stem),
    )


def sources() -> list[Path]:
    return sorted((NATIVE / "src").glob("*.c"))


def declarations() -> str:
    """The headers as cffi reads them: without preprocessor lines."""
    return "\n".join(re.sub(r"(?m)^#.*$", "", path.read_text("utf-8")) for path in headers())


def objects(folder: str) -> list[str]:
    """Compile the sources on all cores, with the compiler and flags that Python was built with."""
    import setuptools  # noqa: F401, I001 (from Python 3.12 on, it supplies distutils)
    from distutils.ccompiler import new_compiler
    from distutils.sysconfig import customize_compiler

    customize_compiler(compiler := new_compiler())

    def compiled(source: Path) -> str:
        include = [str(NATIVE / "include")]
        return compiler.compile([str(source)], folder, None, include, extra_postargs=FLAGS)[0]

    largest_first = sorted(sources(), key=lambda path: -path.stat().st_size)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return sorted(pool.map(compiled, largest_first))


def build() -> Path:
    """Build the extension beside the package's Python files, and return its path."""
    ffi = FFI()
    ffi.cdef(declarations())
    with tempfile.TemporaryDirectory() as scratch:
        ffi.set_source(
            "striate_native._engine",
            "\n".join(f'#include "striate/{path.name}"' for path in headers()),
            extra_objects=objects(scratch),
            include_dirs=[str(NATIVE / "include")],
            extra_compile_args=FLAGS,
            libraries=["m"],
        )
        built = Path(ffi.compile(tmpdir=scratch))
        target = NATIVE / "striate_native" / built.name
        # A running process may have the old file mapped: replace it, never write into it.
        Path(shutil.copy(built, target.with_suffix(".new"))).replace(target)
    return target


if __name__ == "__main__":
    print(build())
