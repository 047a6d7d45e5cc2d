from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from striate.decoders import TrainingError, TrainSettings, train
from striate.decoders.dsgat import baselines, compare, network, score_series
from striate.decoders.dsgat.graph import Graph, gather
from striate.display import Disc, SpellerView
from striate.evaluation import score_trials
from striate.paradigms import load_paradigm
from striate.session.opening import open_loop
from striate.session.trials import select
from striate.simulation import simulate_recording
from striate.simulation.person import SimulatedPerson
from striate_native import Dsgat
from tests.host.people import clear_participant
from tests.native.oracle import dsgat_logits

MOSAIC = load_paradigm("mosaic112:window_s=3,cue_s=0.5")


def graph_of(layout):
    return Graph.of(load_paradigm("mosaic112", {"layout": layout}))


def ideal_series(graph, labels):
    """The target's block scores highest, and the blocks of its L next."""
    series = 0.1 * np.random.default_rng(0).random((len(labels), 41, 4))
    for row, label in zip(series, labels, strict=True):
        block = graph.block_of_target[label]
        row[block] += 1
        row[graph.corner_neighbours[block, graph.corner_of_target[label]]] += 0.4
    return series[:, :40]


@pytest.fixture(scope="module")
def calibration():
    return simulate_recording(MOSAIC, clear_participant(), 1)


@pytest.fixture(scope="module")
def model(calibration):
    return train(calibration)


@pytest.mark.parametrize(("layout", "around"), [("aligned", 8), ("staggered", 6)])
def test_a_block_has_itself_and_each_neighbour_once(layout, around):
    slots = graph_of(layout).slots
    assert slots[19, 0] == 19
    assert slots.shape[1] == len(set(slots[19].tolist()) - {-1}) == 1 + around


def test_gradients_match_differences_of_the_layered_network():
    random, graph = np.random.default_rng(0), graph_of("staggered")
    series, labels = random.random((2, 40, 3)), np.array([0, 59])
    shapes = (4, 7, 3), (4, 2, 7), (4, 3, 3), (4,)
    parameters = network.Parameters(*(random.normal(0.3, 1, shape) for shape in shapes))

    def loss(moved):
        layers = Dsgat(graph.slots, graph.block_of_target, graph.corner_of_target, *moved)
        logits = np.array([dsgat_logits(layers, trial) for trial in series])
        np.testing.assert_allclose(network.logits(layers, series), logits, atol=1e-12)
        return -special.log_softmax(logits, axis=1)[[0, 1], labels].mean()

    slopes = network.gradients(parameters, gather(series, graph.slots), labels, graph)
    for name in 3 * parameters._fields:
        value = getattr(parameters, name)
        step = 1e-6 * random.standard_normal(value.shape)
        up, down = (loss(parameters._replace(**{name: value + s})) for s in (step, -step))
        assert np.vdot(getattr(slopes, name), step) == pytest.approx((up - down) / 2, rel=1e-5)


@pytest.mark.parametrize("layout", ["non-adjacent", "staggered"])
def test_both_baselines_find_every_target_of_ideal_scores(layout):
    graph, labels = graph_of(layout), np.arange(112)
    series = ideal_series(graph, labels)
    np.testing.assert_array_equal(baselines.vote(series, graph), labels)
    np.testing.assert_array_equal(baselines.logistic(series, labels, series, graph), labels)


def test_only_the_network_recovers_from_a_wrong_leading_block():
    graph, labels = graph_of("aligned"), np.random.default_rng(1).permutation(112)
    series = ideal_series(graph, labels)
    series[np.arange(112), (graph.block_of_target[labels] + 20) % 40] += 1.05
    found = compare(series, labels, graph)
    assert max(found["vote"], found["logistic"]) < 0.3
    assert min(found["dsgat"], found["no_embedding"]) > 0.8


def test_without_the_embedding_that_layer_is_not_trained():
    graph, labels = graph_of("aligned"), np.arange(20)
    series = ideal_series(graph, labels)
    assert (network.fit(series, labels, graph, embedding=False).embedding == 1).all()
    assert network.fit(series, labels, graph).embedding.std() > 0.1


def test_the_engine_answers_as_the_trained_network_on_fresh_eeg(calibration, model):
    fresh = simulate_recording(MOSAIC, clear_participant(session=1), 1, targets=range(0, 112, 3))
    taught = score_series(calibration, TrainSettings())
    trained = network.fit(taught.scores, calibration.labels, taught.graph)
    expected = network.logits(trained, score_series(fresh, TrainSettings()).scores)
    scored = score_trials(model, fresh)
    assert scored.decoder == "dsgat"
    np.testing.assert_array_equal(scored.decisions, expected.argmax(axis=1))
    assert scored.accuracy > 0.6


def test_the_live_dot_comes_to_rest_on_the_block_looked_at(model):
    view, target, frames = SpellerView(MOSAIC, 60), MOSAIC.targets[75], []

    def paint(step, leading):
        frames.append(view.frame(step, leading=leading))
        return frames[-1]

    with open_loop(SimulatedPerson(clear_participant(session=2))) as loop:
        loop.edge.upload(model, 60)
        loop.cue(target)
        select(loop, paint, 1.0, 3.0)
    (dot,) = (shape for shape in frames[-1].overlay if isinstance(shape, Disc))
    assert dot.centre_deg == pytest.approx(MOSAIC.patches.bounds_deg(target.patch)[0])


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        (lambda whole: replace(whole, paradigm="jfpm40"), {}, "only mosaic112"),
        (lambda whole: whole.select(np.arange(8)), {}, "needs 5 of each"),
        (lambda whole: whole, {"window_s": 0.5}, "at least 1 s"),
        (lambda whole: whole, {"stopping": "dynamic"}, "leave out --stopping"),
    ],
)
def test_what_it_cannot_do_is_refused(calibration, change, settings, message):
    with pytest.raises(TrainingError, match=message):
        train(change(calibration), TrainSettings("dsgat", **settings))
