def test_a_recorded_person_clicks_in_the_rehearsal(striate, eeg):
    result = striate("rehearse", eeg / "cyton4-s01.npz", "--clicks", 3, "--json")
    assert (result["targets"], result["hits"], result["clicks"]) == (3, 3, 3)
    # The pauses alone take 2 s for the picture and 1 s after each of three zooms.
    assert 5 < result["median_s"] < 30
