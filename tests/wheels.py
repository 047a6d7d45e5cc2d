"""Checks what can be seen of a wheel without running it: `python tests/wheels.py dist/*.whl`."""

import re
import sys
import tempfile
import zipfile
from pathlib import Path

import lief

CHECKOUT = Path(__file__).parents[1]
PACKAGES = "host/striate", "edge/striate_edge", "native/striate_native", "protocol/striate_protocol"
# A wheel's tag: the library's format and processor, its vector kernel, and what it may load.
EXPECTED = {
    "manylinux2014_x86_64": ("ELF", "X86_64", "avx2", r"lib(c|m|pthread|dl|rt)\.so\.\d|ld-linux.*"),
    "manylinux2014_aarch64": ("ELF", "ARM64", "neon", r"lib(c|m|pthread|dl|rt)\.so\.\d|ld-linux.*"),
    "win_amd64": ("PE", "X86_64", "avx2", r"KERNEL32\.dll|api-ms-win-crt-.*"),
    "macosx_11_0_arm64": ("MACHO", "ARM64", "neon", r"/usr/lib/libSystem\.B\.dylib|.*libstriate.*"),
    "macosx_11_0_x86_64": (
        "MACHO",
        "X86_64",
        "avx2",
        r"/usr/lib/libSystem\.B\.dylib|.*libstriate.*",
    ),
}


def declared_functions():
    headers = (CHECKOUT / "native/include/striate").glob("*.h")
    return {name for h in headers for name in re.findall(r"(striate_\w+)\(", h.read_text("utf-8"))}


def package_files():
    """All that is in the packages' folders, but for what a build leaves there."""
    for package in (CHECKOUT / name for name in PACKAGES):
        for path in package.rglob("*"):
            if path.is_file() and "__pycache__" not in path.parts and "_engine" not in path.name:
                yield path.relative_to(package.parent).as_posix()


def check(wheel, folder):
    kind, processor, kernel, allowed = EXPECTED[wheel.stem.rpartition("-")[2]]
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        (inside,) = (name for name in names if name.endswith((".so", ".dll", ".dylib")))
        path = Path(archive.extract(inside, folder))
        assert repr(path.name) in archive.read("striate_native/_engine.py").decode()
    assert not (absent := set(package_files()) - set(names)), absent
    library = lief.parse(path)
    assert (library.format.name, library.abstract.header.architecture.name) == (kind, processor)
    exported = {function.name.removeprefix("_") for function in library.exported_functions}
    assert not (missing := declared_functions() - exported), missing
    assert f"{kernel}\0".encode() in path.read_bytes()
    for needed in library.abstract.libraries:
        assert re.fullmatch(allowed, needed), needed
    if kind == "ELF":
        versions = re.findall(rb"GLIBC_2\.(\d+)", path.read_bytes())
        assert max(map(int, versions)) <= 17
    if (kind, processor) == ("MACHO", "ARM64"):
        assert library.has_code_signature, "macOS refuses unsigned code on this processor"
    functions = len(declared_functions())
    print(f"{wheel.name}: {kind} for {processor}, the {kernel} kernel, all {functions} functions")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            check(Path(name), scratch)
