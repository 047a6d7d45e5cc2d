"""Checks of the machine that an edge runs on."""

import importlib.util
import platform
import shutil
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from striate_edge.doctor.findings import Finding, fault, read_value
from striate_edge.sources.library import brainflow, outdated_version, upgrade_cure
from striate_protocol.clock import Clock, SystemClock, to_ns
from striate_protocol.errors import StriateError
from striate_protocol.storage import data_folder

_ELF_MACHINES = {3: "i686", 40: "32-bit ARM", 62: "x86_64", 183: "aarch64"}
_BUILD_BRAINFLOW = (
    "build it from source with edge/deploy/install.sh, and do not let pip upgrade it afterwards"
)
_COARSE_NS = to_ns(1e-4)
_LATE_NS = to_ns(0.003)
_LITTLE_SPACE_BYTES = 10**9
_HOT_C = 80


def check_engine() -> Iterator[Finding]:
    try:
        from striate_native import kernels
    except ImportError as error:
        cure = "install Striate again, from the wheel for this system or from source"
        yield Finding("engine", f"the C engine does not load ({error})", cure, fatal=True)
        return
    kernel = kernels()[0]
    cure = "it works, but more slowly: use a 64-bit system on ARM, or an x86 processor with AVX2"
    yield Finding(
        "engine", f"{kernel} kernel on {platform.machine()}", cure if kernel == "portable" else ""
    )


def check_brainflow() -> Iterator[Finding]:
    package = importlib.util.find_spec("brainflow")
    if package is None or package.origin is None:
        on_arm = platform.system() == "Linux" and platform.machine() != "x86_64"
        cure = _BUILD_BRAINFLOW if on_arm else "pip install brainflow"
        yield Finding("brainflow", "BrainFlow is not installed", cure, fatal=True)
        return
    try:
        loads = f"version {brainflow().BoardShim.get_version()} loads"
        if outdated_version():
            yield Finding("brainflow", f"{loads}, but is too old for some boards", upgrade_cure())
        else:
            yield Finding("brainflow", loads)
    except StriateError as error:
        built_for = _architecture(Path(package.origin).parent / "lib" / "libBoardController.so")
        if platform.system() == "Linux" and built_for not in (None, platform.machine()):
            mismatch = f"its library is built for {built_for}, and this is {platform.machine()}"
            yield Finding("brainflow", mismatch, _BUILD_BRAINFLOW, fatal=True)
        else:
            yield fault("brainflow", error, "install BrainFlow again")


def _architecture(library: Path) -> str | None:
    try:
        with library.open("rb") as file:
            header = file.read(20)
    except OSError:
        return None
    is_elf = header.startswith(b"\x7fELF")
    return _ELF_MACHINES.get(int.from_bytes(header[18:], "little")) if is_elf else None


def check_clock(clock: Clock | None = None) -> Iterator[Finding]:
    clock = clock or SystemClock()
    steps_ns, late_ns = [], []
    for _ in range(21):
        due_ns = clock.now_ns() + to_ns(0.001)
        clock.sleep_until(due_ns)
        woke_ns = clock.now_ns()
        while (next_ns := clock.now_ns()) == woke_ns:
            continue
        steps_ns.append(next_ns - woke_ns)
        late_ns.append(max(0, woke_ns - due_ns))
    if (step_ns := min(steps_ns)) > _COARSE_NS:
        cure = "use a kernel with high-resolution timers, outside any virtual machine"
        yield Finding("clock", f"it moves in steps of {step_ns / 1e6:.1f} ms", cure, fatal=True)
        return
    typical_ns = statistics.median(late_ns)
    yield Finding(
        "clock",
        f"a timer wakes {typical_ns / 1e6:.2f} ms late",
        "close other programs, and turn power saving off" if typical_ns > _LATE_NS else "",
    )


def check_storage() -> Iterator[Finding]:
    try:
        folder = data_folder()
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"?")
    except OSError as error:
        cure = "free some space, or point STRIATE_HOME at a folder that this user can write to"
        yield Finding("storage", f"nothing can be saved ({error})", cure, fatal=True)
        return
    free_bytes = shutil.disk_usage(folder).free
    yield Finding(
        "storage",
        f"{free_bytes / 1e9:.1f} GB free in {folder}",
        "move old recordings elsewhere" if free_bytes < _LITTLE_SPACE_BYTES else "",
    )


def check_power(root: Path = Path("/")) -> Iterator[Finding]:
    """A Pi slows down when it is short of power or too hot. Other machines give no finding."""
    for sensor in sorted(root.glob("sys/class/hwmon/*")):
        name = read_value(sensor / "name")
        if name == "rpi_volt" and read_value(sensor / "in0_lcrit_alarm") == "1":
            cure = "charge the battery, or use a stronger supply and a shorter cable"
            yield Finding("power", "the supply's voltage is too low", cure)
        elif name == "cpu_thermal" and (milli_c := read_value(sensor / "temp1_input")).isdecimal():
            heat_c = int(milli_c) / 1000
            cure = "fit a heat sink, and keep bedding off the case" if heat_c >= _HOT_C else ""
            yield Finding("power", f"the processor is at {heat_c:.0f} C", cure)
