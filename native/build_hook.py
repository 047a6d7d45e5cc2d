"""The Hatchling hook that builds the C library, for wheels and editable installs.

STRIATE_PLATFORM asks for a wheel for one of cross_build.py's platforms.
"""

import os
import runpy
import shlex
import shutil
import subprocess
import sysconfig
import tempfile
from functools import cached_property
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ExtensionHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        return ["ziglang>=0.13"] if self._platform else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install imports the package, and the library with it, from the checkout.
        editable = version == "editable"
        self._scratch = tempfile.TemporaryDirectory()
        if self._platform:
            package = Path(self.root, "native", "striate_native")
            folder = package if editable else Path(self._scratch.name)
            built = self._script("cross_build")["build"](self._platform, folder)
            tag = {"tag": f"py3-none-{self._platform.wheel_tag}"}
        else:
            built, tag = [self._script("build_extension")["build"]()], {"infer_tag": True}
        if not editable:
            build_data["force_include"] |= {str(p): f"striate_native/{p.name}" for p in built}
            build_data.update(tag, pure_python=False)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

    @cached_property
    def _platform(self) -> Any:
        """What Zig is to build for; None if this machine's compiler builds the extension."""
        asked = os.environ.get("STRIATE_PLATFORM")
        if not asked and _has_compiler():
            return None
        script = self._script("cross_build")
        name, platforms = asked or script["this_platform"](), script["PLATFORMS"]
        if name not in platforms:
            raise RuntimeError(
                f"Striate cannot be built for {name} without GCC or Clang and Python's headers: "
                f"install them there, or use one of {', '.join(platforms)}"
            )
        return platforms[name]

    def _script(self, name: str) -> dict[str, Any]:
        return runpy.run_path(str(Path(self.root, "native", f"{name}.py")))


def _has_compiler() -> bool:
    """Never on Windows, where Python would take MSVC, which cannot build the vector kernels."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "")
    if os.name == "nt" or not compiler or not shutil.which(compiler[0]):
        return False
    # A Mac without the developer tools has a `clang` that only offers to install them.
    works = subprocess.run([*compiler, "--version"], capture_output=True).returncode == 0
    return works and Path(sysconfig.get_path("include"), "Python.h").is_file()
