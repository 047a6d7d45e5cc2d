"""Real edge processes, on BrainFlow's synthetic board."""

import signal
import threading

import numpy as np
import pytest

from striate.device import BoardSettings, Decision, Device, Samples
from striate.device.routes import LocalEdge
from striate_protocol.errors import StriateError
from tests.edge.speller import CHANNELS, begin_trial, events_until, model, only, spell


def first_answer(device, target):
    """A busy machine may void a trial, which is then repeated."""
    for _ in range(10):
        device.wait_until_healthy(30)
        if (decision := spell(device, target)).outcome != "void":
            break
    return decision.target


def test_a_killed_edge_voids_its_trial_and_is_replaced():
    edge = LocalEdge()
    with Device(edge) as device:
        device.configure(BoardSettings("simulated", CHANNELS))
        device.upload(model(), 60)
        assert first_answer(device, 2) == 2
        device.announce(device.clock.now_ns(), decode=True)
        edge.process.kill()
        assert only(events_until(device, Decision), Decision)[0].outcome == "void"
        assert first_answer(device, 1) == 1
        process = edge.process
    assert process.returncode == 0
    assert not device.health.ok
    begin_trial(device, 0)
    assert "closed" in only(device.poll(), Decision)[0].reason


def test_a_brainflow_board_is_configured_from_the_host():
    with Device.local() as device:
        assert {"cyton", "cyton_daisy", "freeeeg32", "lsl", "playback"} < set(device.boards())
        for settings, named in [
            (BoardSettings("cyon"), "try cyton"),
            (BoardSettings("streaming"), "no board 'streaming'"),
            (BoardSettings("cyton"), "serial_port"),
            (BoardSettings("synthetic", options={"port": "1"}), "no option 'port'"),
            (BoardSettings("synthetic", options={"timeout": "x"}), "whole number"),
            (BoardSettings("synthetic", tuple("abcdefghijklmnopq")), "has 16"),
            (BoardSettings("synthetic", sensor=1), "not a channel in use"),
            (BoardSettings("synthetic", onsets="trigger"), "give the sensor"),
        ]:
            with pytest.raises(StriateError, match=named):
                device.configure(settings)
        board = device.configure(BoardSettings("synthetic", ("-", "Oz", "-", "Pz"), sensor=0))
        assert (board.channels, board.rate_hz) == (("Oz", "Pz"), 250)
        device.stream()
        device.wait_until_healthy(60)
        samples = only(device.poll(), Samples)
    eeg = np.hstack([chunk.eeg_uv for chunk in samples])[:, :250]
    spectrum = np.abs(np.fft.rfft(eeg - eeg.mean(axis=1, keepdims=True)))
    assert spectrum.argmax(axis=1).tolist() == [10, 20]
    assert set(np.diff(samples[-1].sensor)) <= {1, -255}


def test_a_dump_is_played_with_the_counter_of_the_board_that_wrote_it(tmp_path):
    table = np.zeros((600, 24))
    table[:, 0], table[:, 1] = np.arange(600) % 256, np.arange(600)
    np.savetxt(tmp_path / "dump.csv", np.delete(table, 300, axis=0), "%d", "\t")
    options = {"file": str(tmp_path / "dump.csv"), "master_board": "cyton"}
    with Device.local() as device:
        device.stream()
        device.configure(BoardSettings("playback", ("Oz",), options=options))
        played = []
        while 599 not in played:
            for chunk in only(events_until(device, Samples), Samples):
                assert chunk.first_sample == len(played)
                played += chunk.eeg_uv[0].tolist()
    np.testing.assert_equal(played, [*range(300), np.nan, *range(301, 600)])


def test_a_real_edge_goes_on_serving_after_garbage_on_its_socket():
    edge = LocalEdge()
    with Device(edge) as device:
        device.configure(BoardSettings("simulated", CHANNELS))
        device.upload(model(), 60)
        process = edge.process
        with edge.dial() as stranger:
            stranger.send(b"no frame" * 10)
            assert b"no Striate frame" in stranger.receive(30)
        assert first_answer(device, 3) == 3
        assert edge.process is process


def test_a_hung_edge_and_a_failed_link_thread_are_both_replaced(monkeypatch):
    monkeypatch.setattr("striate.device.host_protocol._DEAD_NS", 2 * 10**9)
    edge = LocalEdge()
    with Device(edge) as device:
        device.configure(BoardSettings("simulated", CHANNELS))
        device.upload(model(), 60)
        (hung := edge.process).send_signal(signal.SIGSTOP)
        assert hung.wait(60) == -signal.SIGKILL
        assert first_answer(device, 2) == 2
        protocol, failed = device._link_thread.protocol, threading.Event()

        def fail(*_):
            del protocol.receive
            failed.set()
            raise KeyError("a bug")

        protocol.receive = fail
        assert failed.wait(60)
        assert first_answer(device, 1) == 1


def test_a_caller_that_waits_reads_the_link_itself_and_outlives_a_fault_there():
    with Device.local() as device:
        device.configure(BoardSettings("simulated", CHANNELS))
        device.upload(model(), 60)
        protocol, readers = device._link_thread.protocol, []

        def fail_in_the_caller(message, now_ns):
            if threading.current_thread() is threading.main_thread():
                del protocol.receive
                readers.append("caller")
                raise KeyError("a bug")
            type(protocol).receive(protocol, message, now_ns)

        protocol.receive = fail_in_the_caller
        for _ in range(100):
            if not readers:
                device.poll(0.3)
        assert readers and first_answer(device, 1) == 1
