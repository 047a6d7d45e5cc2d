from dataclasses import replace
from types import SimpleNamespace

import msgspec
import numpy as np
import pandas as pd

from striate.analysis.study import Study
from striate.decoders import TrainSettings
from striate.recordings.reading import Reading
from striate.report.gathering import gather
from striate.report.people import meet
from striate.report.sections.runs import tracking
from striate.report.writing import write_report
from striate.tracking.results import Reach
from tests.host.analysis import made_up


def test_a_tracking_run_gets_its_paths_and_timing_and_nothing_else(tmp_path):
    hit = Reach("fixed", (240, 0), ((0, 0), (240, 0)), 2.0, True, (120, 0))
    events = [{"event": "reach", **msgspec.to_builtins(hit)}, {"event": "void"}]
    events.append(events[0] | {"hit": False})
    flips = np.array([[1, 1, 0], [1, 0, 0], [1, 0, 0], [1, 0, 1]])
    run = SimpleNamespace(events=events, flips=flips, flip_times_s=np.array([0, 1, 2, 4]) / 60)
    recording = replace(made_up.recording(), simulated=True)
    reading = Reading("XDF", (), (), recording, (), "it has no labelled trials", run)
    people = meet([tmp_path / "run.xdf"], lambda _: reading, TrainSettings())
    page = write_report(gather(people, TrainSettings(), Study()), tmp_path / "page.html")
    assert (list(page.sections), page.origin) == (["Tracking", "Timing"], "Simulated EEG")
    assert page.left_out["Window"] == "it has no labelled trials"
    assert "hit 50% of its targets, at 1.00 bit/s" in page.summary[0]
    timing = pd.read_csv(tmp_path / "page-csv" / "timing.csv").iloc[0]
    assert timing[["refresh_hz", "dropped_frames", "spoiled_trials"]].tolist() == [60, 1, 1]
    for picture in page.sections["Timing"].parts[1:]:
        assert b"mathdefault" not in picture.svg


def test_the_predictor_is_judged_by_the_ranks_of_a_group(tmp_path):
    def reading(path):
        rank = int(path.stem)
        hit = Reach("fixed", (240, 0), ((0, 0), (240, 0)), 6.0 - rank, True)
        events = [{"event": "predictor", "projection_length": 10.0 ** [0, 1, 2, 4, 3][rank]}]
        events.append({"event": "reach", **msgspec.to_builtins(hit)})
        flips = np.array([[1, 1, 0], [1, 0, 0], [1, 0, 0]])
        run = SimpleNamespace(events=events, flips=flips, flip_times_s=np.arange(3) / 60)
        own = replace(recording, eeg_uv=recording.eeg_uv + rank)
        return Reading("XDF", (), (), own, (), "it has no labelled trials", run)

    recording = made_up.recording()
    people = meet([tmp_path / f"{rank}.xdf" for rank in range(5)], reading, TrainSettings())
    findings = gather(people, TrainSettings(), Study())
    assert "predictor" in tracking(findings).tables
    assert findings.tables["predictor"]["spearman"].round(6).tolist() == [0.9]
