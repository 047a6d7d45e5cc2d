import mne
import numpy as np

from striate.electrodes import COLUMNS, ELECTRODE_SETS, position, positions, scalp_xy


def test_the_sets_are_nested_and_the_columns_cover_the_largest():
    assert {len(set(names)) for names in ELECTRODE_SETS.values()} == {9, 21, 32, 66}
    assert sorted(ELECTRODE_SETS[66]) == sorted(sum(COLUMNS, ()))
    assert len(np.unique(positions(ELECTRODE_SETS[66]).round(2), axis=0)) == 66


def test_positions_agree_with_mne():
    montage = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    names = [name for name in montage if position(name) is not None]
    assert len(names) > 300
    theirs = np.array([montage[name] / np.linalg.norm(montage[name]) for name in names])
    assert (positions(names) * theirs).sum(axis=1).min() > np.cos(np.radians(6))


def test_the_head_map_has_the_nose_up_and_takes_any_case():
    expected = [(0, 0), (0, -1), (-0.8, 0), (0, 0.8)]
    np.testing.assert_allclose(scalp_xy(["CZ", "cbz", "T3", "Fpz"]), expected, atol=1e-6)
