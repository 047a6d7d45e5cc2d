from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from striate_native import Engine, epochs, kernels
from tests.native import designs, oracle

# Toom-Cook filtering and mirrored references.
FAST_PATHS = designs.Shape(inputs=17, components=5, taps=5, checkpoints=1)
shapes = st.builds(
    designs.Shape,
    inputs=st.sampled_from([1, 2, 3, 8, 9, 17, 27]),
    targets=st.sampled_from([2, 3, 8, 13, 41]),
    components=st.integers(1, 13),
    taps=st.sampled_from([1, 2, 5, 21]),
    window=st.integers(70, 101),
    latency=st.integers(0, 35),
    decimation=st.sampled_from([1, 1, 2, 5]),
    harmonics=st.integers(1, 5),
    checkpoints=st.sampled_from([3, 1]),
)


def assert_close(found, wanted):
    """To 1e-4; relative where scores, such as log-likelihoods, exceed one."""
    np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-4 * max(1, np.abs(wanted).max()))


def stream(engine, eeg, onset, cuts):
    engine.start(onset)
    for piece in np.split(eeg, cuts, axis=1):
        engine.push(piece)
    return engine.result


@pytest.mark.parametrize("kind", designs.KINDS)
@settings(max_examples=6)
@example(shape=replace(FAST_PATHS, window=70, latency=0), seed=0, onset=0.5)
@given(shape=shapes, seed=st.integers(0, 2**32), onset=st.floats(0, 40))
def test_every_kernel_agrees_with_the_oracle_for_any_chunking(kind, shape, seed, onset):
    rng = np.random.default_rng(seed)
    design, eeg = designs.design(kind, shape, rng), designs.eeg(shape, rng)
    wanted = oracle.scores(design, eeg, onset, shape.window)
    samples, arrays = eeg.shape[1], design.arrays()
    for kernel in kernels():
        seen = []
        for cuts in [], np.arange(samples), np.sort(rng.integers(0, samples, 9)):
            engine = Engine(arrays, kernel)
            seen.append((stream(engine, eeg, onset, cuts), engine.scores(shape.window).tolist()))
        assert seen[0] == seen[1] == seen[2]
        assert_close(seen[0][1], wanted)


@pytest.mark.parametrize("kernel", kernels())
@pytest.mark.parametrize("kind", sorted(set(designs.KINDS) - {"projected_common"}))
@pytest.mark.parametrize("shape", [designs.Shape(), FAST_PATHS])
def test_scores_can_be_read_at_any_window_in_any_order(kind, kernel, shape):
    rng = np.random.default_rng(1)
    design, eeg = designs.design(kind, shape, rng), designs.eeg(shape, rng)
    engine = Engine(design.arrays(), kernel)
    engine.start(20.25)
    engine.push(eeg[:, :80])
    for window in 45, 27, 30:
        assert_close(engine.scores(window), oracle.scores(design, eeg, 20.25, window))
    engine.push(eeg[:, 80:])
    for window in 61, 44, 60:
        wanted = oracle.branch_scores(design, eeg, 20.25, window)
        assert_close(engine.branch_scores(window), wanted)


@pytest.mark.parametrize("kind", ["fused", "paper"])
@pytest.mark.parametrize("decimation, onset", [(1, 20), (1, 20.01), (4, 81), (4, 82.7)])
def test_no_sample_after_the_window_counts(kind, decimation, onset):
    rng, shape = np.random.default_rng(2), designs.Shape(decimation=decimation)
    design, eeg = designs.design(kind, shape, rng), designs.eeg(shape, rng)
    engine = Engine(design.arrays())
    whole = engine.decode(eeg, [onset]).scores[0]
    for checkpoint, window in enumerate(design.checkpoints):
        cut = eeg.copy()
        cut[:, int(np.ceil(onset + (shape.latency + window) * decimation)) :] = np.nan
        assert (
            engine.decode(cut, [onset]).scores[0, checkpoint].tolist() == whole[checkpoint].tolist()
        )


@pytest.mark.parametrize("kind", ["projected", "cca"])
@pytest.mark.parametrize("window", [9, 60, 61])
@pytest.mark.parametrize("rows", ["aliased", "arbitrary", "odd in number"])
def test_references_need_be_neither_independent_nor_sinusoids(kind, window, rows):
    rng, shape = np.random.default_rng(3), designs.Shape(inputs=2, window=window, checkpoints=1)
    design, eeg = designs.design(kind, shape, rng), designs.eeg(shape, rng)
    references = {
        "aliased": designs.references([125 / 2, 50, 125, 40], 3, window),
        "arbitrary": rng.normal(size=design.references.shape),
        "odd in number": design.references[:, :3],
    }[rows]
    design = replace(design, references=references)
    found = Engine(design.arrays()).decode(eeg, [20]).scores[0, -1]
    assert_close(found, oracle.scores(design, eeg, 20, window))


def test_cca_ignores_flat_and_repeated_channels():
    rng, shape = np.random.default_rng(3), designs.Shape()
    design, eeg = designs.design("cca", shape, rng), designs.eeg(shape, rng)
    design = replace(design, branches=design.branches[:1])
    eeg[0], eeg[3] = 187500, eeg[2]
    sound = replace(design, front=replace(design.front, used=np.array([0, 1, 1, 0, 1], bool)))
    found = Engine(design.arrays()).decode(eeg, [20]).scores[0, -1]
    assert_close(found, oracle.scores(sound, eeg, 20, shape.window))


@pytest.mark.parametrize("kernel", kernels())
def test_the_front_end_takes_256_channels_at_16_khz(kernel):
    rng, shape = np.random.default_rng(4), designs.Shape(inputs=256, decimation=64)
    front, eeg = designs.front_end(shape), designs.eeg(shape, rng, 3000)
    found = epochs(front, eeg, [700.5, 64], -3, 30, kernel)
    for trial, onset in zip(found, [700.5, 64], strict=True):
        assert_close(trial, oracle.epoch(front, eeg, onset, -3, 30))


def test_a_fractional_onset_shifts_the_signal():
    time_s = np.arange(200) / 250
    wave = np.sin(2 * np.pi * 20 * time_s)[None]
    front = replace(designs.front_end(designs.Shape(inputs=1)), sections=None)
    found = epochs(front, wave, [50.4], 0, 100)[0, 0]
    np.testing.assert_allclose(
        found, np.sin(2 * np.pi * 20 * (time_s[50:150] + 0.4 / 250)), atol=3e-3
    )
