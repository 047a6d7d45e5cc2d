import itertools

import numpy as np
import pytest

from striate.display import SpellerView
from striate.paradigms import PARADIGMS, ParadigmError, load_paradigm
from striate.paradigms.cvep import M_SEQUENCE, m_sequences
from striate.paradigms.fusion import CROSSES
from striate.paradigms.mosaic import LAYOUTS, neighbours
from striate.paradigms.noise import noise_codes
from striate.session.spelling import spell
from striate.simulation import Participant


@pytest.mark.parametrize("name", PARADIGMS)
def test_each_has_its_number_of_targets_and_a_whole_keyboard(name):
    paradigm = load_paradigm(name)
    count = int("".join(filter(str.isdigit, name)))
    assert len(set(paradigm.labels)) == len({t.gaze_deg for t in paradigm.targets}) == count
    assert set(paradigm.labels) >= {*"abcdefghijklmnopqrstuvwxyz", "space", "delete"}
    assert {label for label in paradigm.labels if len(label) > 1} == {"space", "delete"}
    assert paradigm.stimulus(60).targets == count


def test_frequencies_run_down_each_column_and_are_sampled_at_each_frame():
    paradigm = load_paradigm("jfpm40")
    stimulus = paradigm.stimulus(144)
    assert stimulus.frequencies_hz[[0, 8, 1, 39]].tolist() == [8.0, 8.2, 9.0, 15.8]
    expected = (1 + np.sin(2 * np.pi * 8.2 * np.arange(144) / 144 + 0.35 * np.pi)) / 2
    np.testing.assert_allclose(paradigm.luminance(144)[:, 8], expected)


def test_all_31_combinations_of_crosses():
    centres = [target.gaze_deg for target in load_paradigm("jfpm40").targets]
    combinations = [c for n in range(1, 6) for c in itertools.combinations(CROSSES, n)]
    assert len(combinations) == 31
    for crosses in combinations:
        targets = load_paradigm("fusion200", {"crosses": crosses}).targets
        offsets = np.array([np.subtract(t.gaze_deg, centres[t.patch]) for t in targets])
        expected = 0.825 * np.array([CROSSES[name] for name in crosses] * 40)
        np.testing.assert_allclose(offsets, expected, atol=1e-9)


def test_the_ring_gives_every_cvep_target_the_same_neighbourhood():
    paradigm = load_paradigm("cvep30")
    cells = paradigm.flicker.luminance.reshape(7, 8, 31)
    assert "".join(f"{bit:.0f}" for bit in paradigm.stimulus(60).luminance[0]) == M_SEQUENCE
    for target, (row, column) in enumerate(np.ndindex(5, 6)):
        around = cells[row : row + 3, column : column + 3]
        np.testing.assert_array_equal(around, np.roll(cells[:3, :3], target, axis=2))


def test_cvep_groups_have_distinct_m_sequences_and_one_calibrated_target_each():
    for code in 2 * np.array(m_sequences()) - 1:
        assert {code @ np.roll(code, lag) for lag in range(1, 31)} == {-1}
    paradigm = load_paradigm("cvep30:groups=6")
    assert len(np.unique(paradigm.stimulus(60).luminance, axis=0)) == 180
    assert paradigm.calibration.targets == (14, 44, 74, 104, 134, 164)


def test_cvep_calibrates_on_cycles_back_to_back():
    trials = load_paradigm("cvep30").calibration.block(np.random.default_rng(0))
    assert trials == [(14, pytest.approx(0.5 + 31 / 60))] + [(14, 0)] * 10


@pytest.mark.parametrize(("variant", "lit"), [("full", 56), ("centre", 1), ("surround", 55)])
def test_cvep_variants(variant, lit):
    paradigm = load_paradigm(load_paradigm(f"cvep30:variant={variant},size_deg=0.5").spec)
    shown = paradigm.luminance(60) * paradigm.patches.tints[:, 0]
    white = shown.min(axis=0) == 1
    assert np.ptp(shown, axis=0).sum() == lit == 56 - white.sum()
    assert white[paradigm.targets[14].patch] == (variant == "surround")
    assert paradigm.patches.bounds_deg(0)[1] == pytest.approx((0.5, 0.5))


def test_a_stored_variant_that_names_no_colour_keeps_its_black_cells():
    paradigm = load_paradigm('{"paradigm": "cvep30", "variant": "centre"}')
    assert paradigm.patches.tints[:, 0].sum() == 1


def test_the_mosaic_is_cued_at_full_luminance_on_its_twelve_electrodes():
    paradigm = load_paradigm("mosaic112")
    assert (SpellerView(paradigm, 60).frame(-1, cue=0).luminance == 1).all()
    worn = Participant(electrodes=paradigm.calibration.electrodes).channels
    assert " ".join(worn) == "Oz O1 O2 POz PO3 PO4 PO7 PO8 P1 P2 P5 P6"


@pytest.mark.parametrize(("refresh_hz", "held"), [(59.94, 1), (120, 2), (240, 4)])
def test_a_code_step_is_held_for_whole_frames(refresh_hz, held):
    paradigm = load_paradigm("noise40")
    shown = paradigm.luminance(refresh_hz, np.arange(-2 * held, 3 * held))
    expected = paradigm.flicker.luminance.T[[-2, -1, 0, 1, 2]].repeat(held, axis=0)
    np.testing.assert_array_equal(shown, expected)
    assert paradigm.stimulus(refresh_hz).rate_hz == refresh_hz / held


def test_what_a_display_cannot_show_is_refused_with_a_cure_that_works():
    with pytest.raises(ParadigmError, match=r"2\.40 frames.*code_rate_hz=72"):
        load_paradigm("cvep30").stimulus(144)
    assert load_paradigm("cvep30:code_rate_hz=72").stimulus(144).rate_hz == 72
    with pytest.raises(ParadigmError, match="under 15 Hz"):
        load_paradigm("jfpm40").luminance(30)


def test_noise_codes_never_change_and_a_subset_keeps_them():
    assert noise_codes(1)[0, :2].tolist() == [0.6369616873214543, 0.2697867137638703]
    chosen = list(range(159, 0, -4))
    subset = load_paradigm("noise40", {"codes": chosen, "seed": 3}).stimulus(60)
    pool = load_paradigm("noise160:seed=3").stimulus(60)
    np.testing.assert_array_equal(subset.luminance, pool.luminance[chosen])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_mosaic_target_has_its_own_block_and_surroundings(layout):
    paradigm = load_paradigm("mosaic112", {"layout": layout})
    around = neighbours(paradigm)
    assert sorted(paradigm.flicker.frequencies_hz) == pytest.approx(np.linspace(8, 15.8, 40))
    assert len({(t.patch, *around[t.patch, t.place]) for t in paradigm.targets}) == 112
    cells = paradigm.patches.quads_deg.mean(axis=1)
    for target in paradigm.targets:
        attended = np.argsort(np.linalg.norm(cells - target.attention_deg, axis=1))[:3]
        assert set(paradigm.patches.owners[attended]) == set(around[target.patch, target.place]) - {
            -1
        }


def test_mosaic_layouts_differ_as_published():
    def around(layout):
        paradigm = load_paradigm("mosaic112", {"layout": layout})
        blocks, hz = neighbours(paradigm).reshape(40, -1), paradigm.flicker.frequencies_hz
        return len(set(blocks[18]) - {-1}), abs(hz[blocks] - hz[:, None])[blocks >= 0].min()

    assert around("aligned") == (8, pytest.approx(0.2))
    assert around("staggered")[0] == 6
    assert around("non-adjacent")[1] >= 1.0


@pytest.mark.parametrize("variant", ["centre", "surround"])
def test_a_variant_with_dark_keys_does_not_spell(variant):
    with pytest.raises(ParadigmError, match="not every key flickers"):
        spell(None, SpellerView(load_paradigm("cvep30", {"variant": variant}), 60), None)


@pytest.mark.parametrize("keys", [[3], [3, 3, 4], [3, 160], [3, "4"]])
def test_keys_must_be_different_cells(keys):
    with pytest.raises(ParadigmError, match="2 to 160 different numbers from 0 to 159"):
        load_paradigm("noise160", {"keys": keys})
