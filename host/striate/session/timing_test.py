"""The timing test: how long after a flip a photodiode on the screen sees its light."""

from dataclasses import dataclass

import numpy as np

from striate.arrays import Floats
from striate.device import Device, Samples
from striate.display.display import Display, DisplayError
from striate.display.frame import MUTED, Frame, Text
from striate.display.latencies import store_latency, stored_latency_s
from striate_edge.sensor import find_onsets
from striate_protocol.clock import NS_PER_S

_LIT_S = 0.1
_DARK_S = (0.3, 0.5)
"""Under three flashes a second, at uneven times so that they fall all over a sample."""
_TAIL_S = 1.0
_LATENCIES_S = (-0.02, 0.15)
_MIN_SEEN = 0.8
_MAX_SPREAD_S = 0.005
"""More than a sample's worth of doubt means that frames come late at random."""
_HARMLESS_CHANGE_S = 0.002


@dataclass(frozen=True)
class DisplayTiming:
    latency_s: float
    """The median. It includes the amplifier's own delay, as every trial's onset does."""
    spread_s: float
    """Half the range that holds 90% of the flashes."""
    flashes: int
    seen: int
    dropped_frames: int


def run_timing_test(display: Display, device: Device, flashes: int = 40) -> DisplayTiming:
    """The display must draw the photodiode patch, and the device's board must have a sensor."""
    if device.board is None or not device.board.sensor:
        raise DisplayError("the amplifier has no light sensor: name its row with --sensor")
    device.stream(True)
    device.wait_until_healthy()
    chunks: list[Samples] = []
    flips_host_ns: list[int] = []
    dropped = 0
    random = np.random.default_rng(0)
    display.show(Frame())

    def hold(frame: Frame, seconds: float) -> int:
        """Returns the first flip's time."""
        nonlocal dropped
        flips = []
        for _ in range(round(seconds * display.refresh_hz)):
            keys = display.keys()
            if "escape" in keys:
                raise DisplayError("stopped with Esc: nothing was stored")
            flips.append(display.show(frame))
            chunks.extend(event for event in device.poll() if isinstance(event, Samples))
        dropped += sum(flip.dropped for flip in flips)
        return flips[0].host_ns

    for number in range(flashes):
        hold(_page(number, flashes, lit=False), random.uniform(*_DARK_S))
        flips_host_ns.append(hold(_page(number, flashes, lit=True), _LIT_S))
    hold(Frame(), _TAIL_S)
    latencies_s = _latencies_s(np.array(flips_host_ns, float), _lights_host_ns(chunks))
    if len(latencies_s) < _MIN_SEEN * flashes:
        raise DisplayError(
            f"the sensor saw {len(latencies_s)} of {flashes} flashes: tape it over the bottom left "
            "corner, shield it from the room's light, and check that --sensor names its row and "
            "that its signal rises with light"
        )
    low, middle, high = np.percentile(latencies_s, [5, 50, 95]).tolist()
    return DisplayTiming(middle, (high - low) / 2, flashes, len(latencies_s), dropped)


def keep_latency(display_name: str, timing: DisplayTiming) -> str:
    """Store it unless it is unsteady. Returns a warning if older models no longer fit."""
    if timing.spread_s > _MAX_SPREAD_S:
        raise DisplayError(
            f"the light came {1000 * timing.latency_s:.1f} ms after a flip, give or take "
            f"{1000 * timing.spread_s:.1f} ms, which is too unsteady to store: use full screen, "
            "turn off the monitor's picture processing and backlight dimming, or time each trial "
            "by its light with --onsets photodiode"
        )
    change_s = timing.latency_s - (stored_latency_s(display_name) or 0.0)
    store_latency(display_name, timing.latency_s)
    if abs(change_s) <= _HARMLESS_CHANGE_S:
        return ""
    return (
        f"Onsets on this display now move by {1000 * change_s:+.1f} ms. Anyone who calibrated on "
        "it before this test should calibrate again."
    )


def _page(number: int, flashes: int, lit: bool) -> Frame:
    heading = Text("Timing test", (0, 2), 2, bold=True)
    advice = Text("Keep the photodiode on the bottom left corner. Esc stops.", (0, -1))
    count = Text(f"{number + 1} of {flashes}", (0, -3.5), colour=MUTED)
    return Frame(overlay=(heading, advice, count), onset=lit)


def _lights_host_ns(chunks: list[Samples]) -> Floats:
    """When the light rose. Each sample keeps its own time, so a break shifts nothing."""
    sensed = [(chunk, chunk.sensor) for chunk in chunks if chunk.sensor is not None]
    if not sensed:
        return np.zeros(0)
    trace = np.concatenate([light for _, light in sensed])
    times_host_ns = np.concatenate(
        [chunk.first_host_ns + chunk.period_ns * np.arange(len(light)) for chunk, light in sensed]
    )
    onsets = find_onsets(trace, NS_PER_S / chunks[0].period_ns)
    return np.asarray(np.interp(onsets, np.arange(len(trace)), times_host_ns))


def _latencies_s(flips_host_ns: Floats, lights_host_ns: Floats) -> Floats:
    delays_s: Floats = (lights_host_ns - flips_host_ns[:, None]) / NS_PER_S
    return delays_s[(delays_s > _LATENCIES_S[0]) & (delays_s < _LATENCIES_S[1])]
