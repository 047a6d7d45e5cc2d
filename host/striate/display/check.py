"""What `striate doctor` finds out about the display."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from striate.display.display import DisplayError
from striate.display.latencies import stored_latency_s
from striate.display.monitors import describe
from striate.display.refresh import CURE, Refresh
from striate.display.settings import DisplaySettings
from striate.display.window import open_display
from striate.paradigms import ParadigmError, load_paradigm

_JITTER_S = 0.001


class Remark(NamedTuple):
    finding: str
    cure: str = ""
    """Empty if all is well."""
    fatal: bool = False
    """Whether nobody can spell until it is cured."""


def check_display(settings: DisplaySettings | None = None) -> list[Remark]:
    """Shows a black screen for about two seconds."""
    settings = replace(settings or DisplaySettings(), allow_unlocked=True)
    try:
        with closing(open_display(settings)) as display:
            width, height = display.screen.size_px
            remarks = [Remark(f"draws {width}x{height} with {display.api}")]
            if len(display.monitors) > 1:
                remarks.append(Remark(f"for --monitor, {describe(display.monitors)}"))
            latency_s = stored_latency_s(display.name)
            return [*remarks, *timing_remarks(display.measured, latency_s, display.cure)]
    except DisplayError as error:
        finding, _, cure = str(error).rpartition(": ")
        return [Remark(finding, cure, fatal=True)]


def timing_remarks(refresh: Refresh, latency_s: float | None, cure: str = CURE) -> Iterator[Remark]:
    if not refresh.locked:
        yield Remark(f"no vertical sync ({refresh.rate_hz:.0f} flips a second)", cure, fatal=True)
        return
    yield Remark(
        f"locked to {refresh.rate_hz:.2f} Hz, with {1000 * refresh.jitter_s:.2f} ms of jitter",
        "close other programs, and turn power saving off" if refresh.jitter_s > _JITTER_S else "",
    )
    try:
        load_paradigm("cvep30").stimulus(refresh.rate_hz)
    except ParadigmError:
        yield Remark(
            "codes of 60 steps a second cannot be shown at this rate; sinusoids can",
            "set the display to 60, 120 or 240 Hz, or give such paradigms a code_rate_hz",
        )
    if latency_s is None:
        yield Remark(
            "its latency is not measured, so a model made on it suits no other display",
            "run `striate timing-test` with a photodiode, or calibrate on each display",
        )
    else:
        yield Remark(f"light comes {1000 * latency_s:.1f} ms after a flip")
