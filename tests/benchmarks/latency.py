"""From a window's last sample to the host: `python -m tests.benchmarks.latency [TRIALS]`.

A real edge process decodes over loopback. Three times are taken on this machine's one monotonic
clock: when BrainFlow stamped the last sample, when the edge began the read that fetched it, and
when `Device.poll` returned the decision. After each trial, and as long a sleep, a bare socket
makes a round trip to another process, so both figures meet the same load.
"""

import json
import math
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from striate.device import Decision, Device, Onset, Samples
from striate.recordings.builder import Setup
from striate.session.recorder import Recorder
from striate_native import Engine
from striate_protocol.clock import to_ns
from tests.benchmarks import amplifiers

# The edge as it is, but for a note of each read of BrainFlow.
EDGE = """
import json, time
from striate_edge.cli import main
from striate_edge.sources.boards import BrainFlowSource
from striate_edge.sources.library import RingBuffer

began_ns, reads = 0, []
read, fetch = BrainFlowSource.read, RingBuffer.take

def noted_read(self):
    global began_ns
    began_ns = time.perf_counter_ns()
    return read(self)

def noted_fetch(self, count):
    data = fetch(self, count)
    reads.append((began_ns, data[-2].tolist()))
    return data

BrainFlowSource.read, RingBuffer.take = noted_read, noted_fetch
wall_ns = time.time_ns() - time.perf_counter_ns()
try:
    main(["serve", "--port", "0", "--child"])
finally:
    print(json.dumps([(s * 1e9 - wall_ns, ns) for ns, stamps in reads for s in stamps]))
"""
ECHO = """
import socket, sys
with socket.create_connection(("127.0.0.1", sys.argv[1])) as link:
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    while content := link.recv(100):
        link.sendall(content)
"""
REST_S = 0.02
AWAITED_S = 0.13
"""Each trial is announced with this much of it still to come, so that many fit in a minute."""


@contextmanager
def echo():
    with socket.create_server(("127.0.0.1", 0)) as server:
        command = [sys.executable, "-c", ECHO, str(server.getsockname()[1])]
        with subprocess.Popen(command), server.accept()[0] as link:
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            yield link


@contextmanager
def recording(device):
    setup = Setup(device.board.channels, device.board.rate_hz, 60.0, None, True)
    with TemporaryDirectory() as folder:
        recorder = Recorder(Path(folder) / "run.xdf", setup, device.clock.now_ns())
        device.stream()
        yield recorder
        recorder.close()


def trial(device, recorder):
    """The sample of its onset and when its decision came, or None if it was void."""
    device.wait_until_healthy()
    device.announce(device.clock.now_ns() - to_ns(amplifiers.TRIAL_S - AWAITED_S), decode=True)
    while True:
        events = device.poll(1)
        polled_ns = time.perf_counter_ns()
        for event in events:
            if isinstance(event, Samples):
                recorder.add_samples(event)
            elif isinstance(event, Onset):
                onset = event.sample
            elif isinstance(event, Decision):
                return None if event.outcome == "void" else (onset, polled_ns)


def round_trip_ns(link):
    time.sleep(REST_S)
    start_ns = time.perf_counter_ns()
    link.sendall(bytes(80))
    link.recv(100)
    return time.perf_counter_ns() - start_ns


def measure(amplifier, record, trials):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        amplifier(trials * (AWAITED_S + 0.1) + 10) as (settings, model),
        echo() as link,
        subprocess.Popen([sys.executable, "-P", "-c", EDGE], **pipes) as edge,
    ):
        with Device.connect(edge.stdout.readline().split()[-1]) as device:
            device.upload(model, None)
            device.configure(settings)
            device.wait_until_healthy()
            time.sleep(1)
            with recording(device) if record else nullcontext() as recorder:
                runs = [(trial(device, recorder), round_trip_ns(link)) for _ in range(trials)]
        samples = json.loads(edge.communicate()[0])
    engine, times_ns = Engine(model.arrays), []
    for onset, polled_ns in filter(None, (ending for ending, _ in runs)):
        last = math.ceil(onset / engine.decimation) + engine.latency + engine.checkpoints[-1] - 1
        stamped_ns, read_ns = samples[last * engine.decimation]
        times_ns.append((max(0, read_ns - stamped_ns), polled_ns - read_ns))
    columns = *zip(*times_ns, strict=True), [trip_ns for _, trip_ns in runs]
    figures = [" / ".join(f"{ns / 1e6:.2f}" for ns in np.percentile(c, [50, 99])) for c in columns]
    print(ROW.format(amplifier.__name__, "yes" if record else "no", len(times_ns), *figures))


ROW = "{:9} {:10} {:>6} {:>14} {:>17} {:>16}"

if __name__ == "__main__":
    print("Milliseconds, median / 99th percentile")
    print(ROW.format("", "recording", "trials", "polling wait", "read to decision", "bare socket"))
    for chosen in (amplifiers.playback, amplifiers.cyton):
        for records in (False, True):
            measure(chosen, records, int(sys.argv[1]) if sys.argv[1:] else 200)
