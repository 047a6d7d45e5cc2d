import warnings

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline

from striate.estimators import Classifier, EstimatorError

RATE_HZ, FREQUENCIES_HZ = 250, np.array([9.0, 11.0, 13.0])
LABELS = np.tile([0, 1, 2], 6)


def flicker_uv(labels=LABELS, samples=250, seed=0):
    waves = np.sin(2 * np.pi * np.outer(FREQUENCIES_HZ[labels], np.arange(samples) / RATE_HZ))
    noise = np.random.default_rng(seed).normal(0, 5, (len(labels), 3, samples))
    return noise + waves[:, None] * np.array([[4], [2], [-3]])


def mne_epochs(eeg_uv, names=("O1", "OZ", "O2")):
    import mne

    events = np.column_stack([300 * np.arange(len(LABELS)), 0 * LABELS, LABELS + 1])
    info = mne.create_info(list(names), RATE_HZ, "eeg")
    ids = {"9Hz": 1, "11Hz": 2, "13Hz": 3}
    return mne.EpochsArray(eeg_uv * 1e-6, info, events, event_id=ids, verbose="error")


@pytest.mark.parametrize("decoder", [None, "tdca", "trca", "fbcca"])
def test_each_decoder_cross_validates_on_arrays(decoder):
    classifier = Classifier(decoder, rate_hz=RATE_HZ, frequencies_hz=FREQUENCIES_HZ)
    assert cross_val_score(classifier, flicker_uv(), LABELS, cv=3).mean() == 1


def test_volts_microvolts_and_epochs_give_the_same_scores():
    train, test = flicker_uv(), flicker_uv(seed=1)
    arrays = Classifier("tdca", rate_hz=RATE_HZ, frequencies_hz=FREQUENCIES_HZ)
    expected = arrays.fit(train, LABELS).decision_function(test)
    in_volts = clone(arrays).fit(train * 1e-6, LABELS).decision_function(test * 1e-6)
    of_epochs = (
        Classifier("tdca").fit(mne_epochs(train), LABELS).decision_function(mne_epochs(test))
    )
    np.testing.assert_allclose(in_volts, expected, atol=1e-3)
    np.testing.assert_allclose(of_epochs, expected, atol=1e-3)


def test_labels_that_name_frequencies_come_back_from_a_grid_search():
    names = np.array(["9", "11", "13"])[LABELS]
    grid = GridSearchCV(Classifier("fbcca"), {"window_s": [0.15, 0.8]}, cv=3, error_score="raise")
    grid.fit(mne_epochs(flicker_uv()), names)
    assert grid.best_params_ == {"window_s": 0.8}
    assert grid.predict(mne_epochs(flicker_uv(seed=1))).tolist() == names.tolist()


def test_what_cannot_be_classified_is_named():
    eeg_uv, classifier = flicker_uv(), Classifier("tdca", rate_hz=RATE_HZ)
    with pytest.raises(NotFittedError):
        classifier.predict(eeg_uv)
    with pytest.raises(EstimatorError, match="rate_hz"):
        Classifier().fit(eeg_uv, LABELS)
    with pytest.raises(EstimatorError, match="3 classes but 2 frequencies"):
        Classifier(rate_hz=RATE_HZ, frequencies_hz=[9, 11]).fit(eeg_uv, LABELS)
    with pytest.raises(EstimatorError, match="other channels"):
        Classifier().fit(mne_epochs(eeg_uv), LABELS).predict(mne_epochs(eeg_uv, ("O2", "Oz", "O1")))
    classifier.fit(eeg_uv, LABELS)
    eeg_uv[4, 1, 100] = np.nan
    with pytest.raises(EstimatorError, match="trial 4 gets no decision"):
        classifier.predict(eeg_uv)


def test_a_moabb_evaluation(tmp_path, monkeypatch):
    for name in "MNE_DATA", "_MNE_FAKE_HOME_DIR":
        monkeypatch.setenv(name, str(tmp_path))
    with warnings.catch_warnings(action="ignore"):
        pytest.importorskip("moabb")
        from moabb.datasets.fake import FakeDataset
        from moabb.evaluations import WithinSessionEvaluation
        from moabb.paradigms import SSVEP

        class Flickering(FakeDataset):
            """MOABB's fake EEG is noise, so a response is added to it."""

            def _generate_raw(self, *arguments, **named):
                import mne

                raw = super()._generate_raw(*arguments, **named)
                names = {code: name for name, code in self.event_id.items()}
                times_s = np.arange(int(2 * raw.info["sfreq"])) / raw.info["sfreq"]
                for sample, _, code in mne.find_events(raw, verbose="error"):
                    part = raw._data[0, sample : sample + len(times_s)]
                    part += (4e-5 * np.sin(2 * np.pi * float(names[code]) * times_s))[: len(part)]
                return raw

        dataset = Flickering(("13", "17"), 1, 1, 1, paradigm="ssvep", n_events=20, seed=0)
        dataset.interval = [0.5, 2]
        evaluation = WithinSessionEvaluation(
            SSVEP(n_classes=2),
            [dataset],
            hdf5_path=str(tmp_path),
            return_epochs=True,
            mne_labels=True,
        )
        results = evaluation.process({d: make_pipeline(Classifier(d)) for d in ("fbcca", "tdca")})
    assert sorted(results["pipeline"]) == ["fbcca", "tdca"]
    assert results["score"].min() > 0.9
