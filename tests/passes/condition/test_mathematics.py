import warnings
from itertools import combinations

import numpy as np
import pytest
from scipy import signal, stats
from sklearn.calibration import CalibratedClassifierCV
from sklearn.svm import SVC

from tests.passes.condition.vibration import OUTER, RATE, vibration
from xmi2rel.engine.condition.features import NAMES, features_of, resampled
from xmi2rel.engine.condition.folds import Windows, splits
from xmi2rel.engine.condition.machine import Machine, coupled
from xmi2rel.engine.condition.selection import select
from xmi2rel.engine.condition.training import pair_weights, train
from xmi2rel.engine.condition.tuning import tune


def clouds(count, each=60):
    """Overlapping states, so that the probabilities are far from 0 and 1."""
    rng, states = np.random.default_rng(count), np.repeat(np.arange(count), each)
    rows = rng.normal(size=(len(states), 4)) + 1.5 * np.eye(4)[states]
    return Windows(rows, states, np.arange(len(states)) // 10)


def test_time_features_are_scipys():
    samples = vibration(OUTER, 1)
    window = resampled(samples, RATE, RATE)[256:512]
    found = dict(zip(NAMES, features_of(samples, RATE, RATE, 256)[1], strict=True))
    assert np.exp(found["rms"]) == pytest.approx(window.std())
    assert np.exp(found["kurtosis"]) == pytest.approx(stats.kurtosis(window, fisher=False))
    assert np.sinh(found["skewness"]) == pytest.approx(stats.skew(window))
    frequencies, power = signal.periodogram(window, window="hann")
    assert np.exp(found["centroid"]) == pytest.approx(np.average(frequencies, weights=power), rel=0.01)


def test_a_beat_shows_in_its_octave_of_the_envelope():
    time = np.arange(8192)
    beating = (1 + 0.5 * np.cos(2 * np.pi * time * 3 / 128)) * np.sin(2 * np.pi * time / 4)
    found = dict(zip(NAMES, features_of(beating, 1, 1, 2048)[1], strict=True))
    assert max((name for name in NAMES if "envelope" in name), key=found.get) == "envelope_band_4"
    assert np.exp(found["spectral_kurtosis_4"]) > 1.1


@pytest.mark.parametrize("rate", [1499, 2205, 6000])
def test_no_feature_tells_the_sample_rate(rate):
    faster = vibration(OUTER, 1, rate)
    if rate == 6000:
        faster += np.sin(2 * np.pi * 1200 * np.arange(len(faster)) / rate)  # It would alias to 300 Hz.
    expected = features_of(vibration(OUTER, 1), RATE, RATE, 256)
    assert features_of(faster, rate, RATE, 256)[1:] == pytest.approx(expected[1:], abs=0.02)


def test_the_hardest_pair_gets_its_feature():
    rng, states = np.random.default_rng(0), np.repeat([0, 1, 2], 200)
    rows = rng.normal(size=(600, 40))
    rows[states == 0, :30] += 20
    rows[states == 1, 35] += 1
    assert 35 in select(rows, states) and len(select(rows, states)) < 16


def test_folds_hold_out_whole_recordings_or_stretches():
    recordings = np.repeat(np.arange(8), 10)
    windows = Windows(np.zeros((80, 1)), np.array([0, 1, 1, 2, 2, 2, 2, 2])[recordings], recordings)
    folds = splits(windows, 5, 3)
    assert sorted(np.concatenate([held for _, held in folds])) == list(range(80))
    for seen, held in folds:
        assert set(recordings[seen]) & set(recordings[held]) == {0}
        assert set(windows.states[seen]) == {0, 1, 2}
        assert list(np.diff(held[held < 10])) == [1]


def test_the_swarm_finds_a_known_least():
    cost, gamma = tune(lambda c, g: (np.log10(c) - 2) ** 2 + (np.log10(g) + 2) ** 2, 10, 0)
    assert np.log10([cost, gamma]) == pytest.approx([2, -2], abs=0.4)


def test_coupling_recovers_consistent_probabilities():
    truth = np.random.default_rng(0).dirichlet(np.ones(5), 20)
    pairwise = np.array([truth[:, a] / (truth[:, a] + truth[:, b]) for a, b in combinations(range(5), 2)]).T
    assert coupled(pairwise, 5) == pytest.approx(truth)


def test_two_states_give_scikit_learns_calibrated_probabilities():
    windows = clouds(2)
    machine, cost = train(windows, 0)
    points = (windows.rows[:, machine.selected] - machine.mean) / machine.scale
    svm = SVC(C=cost, gamma=machine.gamma, class_weight="balanced")
    peer = CalibratedClassifierCV(svm, ensemble=False, cv=splits(windows, 3, 0)).fit(points, windows.states)
    assert machine.probabilities(windows.rows) == pytest.approx(peer.predict_proba(points), abs=1e-3)


@pytest.mark.parametrize("count", [3, 4])
def test_plain_arrays_give_libsvms_probabilities(count):
    if "probability" not in SVC().get_params():
        pytest.skip("this scikit-learn no longer couples pairs")
    rows, states, _ = clouds(count)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        peer = SVC(gamma=0.2, probability=True, random_state=0).fit(rows, states)
        sigmoids, expected = (-peer.probA_, -peer.probB_), peer.predict_proba(rows)
    support, *weights = pair_weights(peer)
    machine = Machine(np.arange(4), 0, 1, 0.2, rows[support], *weights, *sigmoids, *np.zeros((3, count, 4)))
    # libsvm iterates only to 0.005 / count.
    assert machine.probabilities(rows) == pytest.approx(expected, abs=4e-3)
