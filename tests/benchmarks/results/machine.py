"""The engine's speed, and how well onsets are placed."""

import time
from dataclasses import asdict
from unittest.mock import patch

import psutil

from striate.benchmark.comparison import compare
from tests.benchmarks import timing
from tests.benchmarks.results.cells import mean, table
from tests.benchmarks.results.section import Section

WORKLOADS = {
    "weighed-40x9": "The bedside's look: 40 flickers, 9 channels, 29 latencies",
    "dealt-8-of-40x9": "The same with 8 flickers dealt",
    "weighed-200x66": "The same with 200 flickers and 66 channels",
    "default-40x9": "Default decoder at one latency, 40 x 9",
    "default-200x66": "Default decoder at one latency, 200 x 66",
    "tdca-40x9": "TDCA, 40 x 9",
    "tdca-200x66": "TDCA, 200 x 66",
    "fbcca-dsgat-112x9": "FBCCA and DSGAT, 112 x 9, a window of 6.4 s",
    "tracking-gaze-21": "The cursor, 1 s on 21 channels",
    "tracking-8x21": "The cursor by the paper's recipe",
}


class Speed(Section):
    """**Noise as input**, since the time depends only on the shapes. Each run is one of `striate
    bench`, and gives the median microseconds of CPU time for a trial of 0.5 s at 250 Hz. *Whole
    trial* runs from raw samples to the decision, called from Python. *Last sample* is what remains
    once the other samples have been pushed, and is what a person waits for. NumPy does the same
    folded work in float32, nearly all of it in BLAS, and its scores are checked against the
    engine's. The two take turns, so that other load falls on both. On a shared virtual machine,
    times differ by up to half from one hour to the next.
    """

    name, title = "speed", "The engine's speed"
    cases = tuple(f"run-{number}" for number in range(1, 6))

    def measure(self, case, size):
        # On the wall clock a busy machine interrupts long tasks most, which flatters the engine.
        with patch("time.perf_counter_ns", time.thread_time_ns):
            found = compare(with_metabci=False, seconds_each=0.3)
        for row in map(asdict, found.workloads):
            names = "workload", "window_us", "last_sample_us", "numpy_us"
            yield {"kernel": found.kernel, "load": psutil.getloadavg()[0]} | {
                name: row[name] for name in names
            }

    def table(self, rows):
        def line(own, what):
            peer = mean(own["numpy_us"]), mean(own["numpy_us"] / own["window_us"], 1)
            ours = mean(own["window_us"]), mean(own["last_sample_us"])
            return what, *ours, *(peer if own["numpy_us"].notna().all() else ("", ""))

        lines = [line(rows[rows["workload"] == name], what) for name, what in WORKLOADS.items()]
        headings = "Workload", "Whole trial", "Last sample", "NumPy", "Times as fast"
        kernel, load = rows["kernel"].iloc[0], rows["load"].mean()
        where = f"The kernel was `{kernel}`, and the machine's load average was {load:.1f}."
        return f"{table(headings, lines)}\n\n{where}"

    def headlines(self, rows):
        own = rows[rows["workload"] == "weighed-40x9"]
        ours, other = (mean(own[name] / 1000, 2) for name in ("window_us", "numpy_us"))
        yield "Scoring one look of the bedside in C", "a PC", f"{ours} ms; NumPy {other} ms"


class Onsets(Section):
    """**Simulated.** The real host and edge run in virtual time for ten minutes, after one minute
    to settle, at 250 Hz. Each message takes 0 to 20 ms, the clocks are 100 ppm fast or slow, and
    the wall clock steps back an hour. Errors are in milliseconds about their constant part, which a
    calibration absorbs. The marker is a model of BrainFlow's `insert_marker`, called over the same
    link. Both intervals of delivery are whole numbers of samples, which is the hard case for [the
    sample clock](reference/timing.md#edge-to-sample).
    """

    name, title = "onsets", "Onset error"
    cases = tuple(f"seed-{seed}" for seed in range(3))

    def measure(self, case, size):
        for bunch_s in timing.BUNCHES_S:
            for row in timing.errors(bunch_s, size.count or 10, self.cases.index(case)):
                yield {"bunch_ms": round(1000 * bunch_s)} | row

    def table(self, rows):
        lines = [
            (f"{ms} ms", method, mean(own["p95_ms"], 2), f"{own['worst_ms'].max():.2f}")
            for (ms, method), own in rows.groupby(["bunch_ms", "method"], sort=False)
        ]
        return table(["Samples arrive every", "Onsets by", "95th percentile", "Worst"], lines)
