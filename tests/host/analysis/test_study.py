import pytest

from striate.analysis.search import search
from striate.analysis.study import Study, Task
from striate.decoders import TrainSettings
from striate_protocol.errors import StriateError
from tests.host.analysis import made_up


def square(number, broken):
    if number == broken:
        raise KeyboardInterrupt
    return number**2


def test_an_interrupted_study_carries_on_and_then_leaves_nothing(striate_home):
    started, steps = [], []

    def tasks(broken):
        return [
            Task(square, str(n), lambda n=n: started.append(n) or (n, broken)) for n in range(4)
        ]

    with pytest.raises(KeyboardInterrupt), Study() as study:
        study.run(tasks(broken=2))
    with Study(progress=lambda *step: steps.append(step)) as study:
        assert study.run(tasks(broken=None)) == [0, 1, 4, 9]
    assert (started, steps) == ([0, 1, 2, 2, 3], [(2, 4), (3, 4), (4, 4)])
    assert not list((striate_home / "studies").iterdir())


def test_two_dask_workers_give_the_single_process_result():
    from distributed import Client, LocalCluster

    def run(**where):
        with Study(**where) as study:
            recording = made_up.recording(amplitude_uv=2.5)
            return search(recording, 2, TrainSettings("tdca", window_s=0.3), study), study

    alone, _ = run()
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        cluster.wait_for_workers(2)
        spread, study = run(scheduler=cluster.scheduler_address)
        with Client(cluster) as client:
            executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert spread == alone
    assert len(set(alone.accuracies.values())) > 1
    assert (study.resumed, len(executed)) == (0, 2)
    assert sum(executed.values()) >= study.done


def test_an_address_that_is_none_is_named():
    with pytest.raises(StriateError, match="no Dask scheduler"), Study(scheduler="nonsense://"):
        pass
