"""Run by arm64.sh on this machine: a host that gives the same real EEG to an edge of each kind."""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from striate.decoders import TrainSettings, train
from striate.decoders.runs import runs
from striate.device import BoardSettings, Decision, Device, host_protocol
from striate.recordings import read_recording
from tests.edge.speller import events_until, only

HERE = Path(__file__).parent
CASES = [
    ("cyton32-plain.npz", TrainSettings("tdca", window_s=1.0)),
    ("cyton32-plain.npz", TrainSettings(window_s=1.0)),
    ("jfpm12-s06.npz", TrainSettings("fbcca", window_s=1.0)),
    ("jfpm12-s01.npz", TrainSettings(window_s=0.5)),
    ("gold20-s01.npz", TrainSettings(window_s=1.0)),
]
VENV = "/opt/striate/venv/bin"


@contextmanager
def file_edge(*command):
    # The end of its input stops it.
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as edge:
        yield edge.stdout.readline().split()[-1]


def decide(address, model, test, folder, seen_as):
    """The kernel, and the decision of each trial. `seen_as` is what the edge calls `folder`."""
    decisions = {}
    with Device.connect(address) as device:
        device.upload(model, None)
        for trials, eeg, onsets in runs(test):
            name = f"{len(list(folder.iterdir()))}.npy"
            np.save(folder / name, eeg)
            numbers = dict(zip(map(device.announce_sample, onsets), trials, strict=True))
            options = {"file": f"{seen_as}/{name}"}
            device.configure(BoardSettings("file", test.channels, test.rate_hz, options))
            while not all(trial in decisions for trial in trials):
                for decision in only(events_until(device, Decision, 600), Decision):
                    decisions[numbers[decision.trial]] = decision
        return device.kernel, [decisions[trial] for trial in range(test.trials)]


def compare(eeg_folder, arm_edge, folder, seen_as):
    """`arm_edge` is the command that runs file_edge.py on ARM."""
    # Given a whole run at once, an emulated edge is silent for longer than a host would wait.
    host_protocol._UNHEALTHY_NS = host_protocol._DEAD_NS = 600 * 10**9
    print("recording          decoder     trials  right  same target  largest gap in confidence")
    for name, settings in CASES:
        recording = read_recording(eeg_folder / name)
        last = recording.blocks == recording.blocks.max()
        model, test = train(recording.select(~last), settings), recording.select(last)
        with file_edge(sys.executable, HERE / "file_edge.py") as address:
            _, here = decide(address, model, test, folder, folder)
        with file_edge(*arm_edge) as address:
            kernel, there = decide(address, model, test, folder, seen_as)
        pairs = list(zip(here, there, strict=True))
        same = sum((a.target, a.outcome) == (b.target, b.outcome) for a, b in pairs)
        right = sum(d.target == label for d, label in zip(there, test.labels, strict=True))
        gap = max(abs(a.confidence - b.confidence) for a, b in pairs)
        print(f"{name:19}{model.info.decoder:12}{test.trials:6}{right:7}{same:13}{gap:27.1e}")
        assert kernel == "neon"
        assert same == test.trials, {decision.reason for decision in there}
        assert right > test.trials / 3, "the two agree, but on nothing"
        assert gap < 0.01


def check_doctor(root, enter):
    def brainflow_finding():
        done = subprocess.run([*enter, "striate-edge", "doctor", "--json"], stdout=subprocess.PIPE)
        found = {finding["area"]: finding for finding in json.loads(done.stdout)["findings"]}
        assert found["engine"]["finding"] == "neon kernel on aarch64"
        return found["brainflow"]["finding"]

    assert not list(root.glob("opt/striate/venv/lib/*/site-packages/scipy")), "it is not lean"
    if (root / "srv" / "brainflow").exists():
        assert "loads" in brainflow_finding()
    subprocess.run([*enter, f"{VENV}/pip", "install", "-qI", "--no-deps", "brainflow"], check=True)
    print(f"With BrainFlow's wheel, the doctor says: {(finding := brainflow_finding())}")
    assert "built for x86_64" in finding


if __name__ == "__main__":
    root, eeg_folder = map(Path, sys.argv[1:])
    enter = [HERE / "enter.sh", root]
    (shared := root / "srv" / "eeg").mkdir()
    arm_edge = [*enter, f"{VENV}/python", "-P", "/srv/striate/tests/emulated/file_edge.py"]
    compare(eeg_folder, arm_edge, shared, "/srv/eeg")
    check_doctor(root, enter)
