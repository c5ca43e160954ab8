"""Made-up vibration: tones for noise, so that one recording can be sampled at any rate, and a fault's beating."""

import numpy as np

RATE = 1500
BEATS = {"no damage": None, "outer ring pitting 1": (40, 300), "inner ring pitting 1": (65, 450)}
HEALTHY, OUTER, INNER = BEATS


def vibration(state, seed, rate=RATE, seconds=2.0):
    # RandomState's stream is frozen, and the stored version-1 file depends on it.
    rng, time = np.random.RandomState(seed), np.arange(round(rate * seconds)) / rate
    signal = 0.01 * np.sin(2 * np.pi * (rng.uniform(5, 700, (150, 1)) * time + rng.uniform(size=(150, 1)))).sum(axis=0)
    if BEATS[state]:
        beat, ringing = BEATS[state]
        signal += 0.1 * (1 + np.cos(2 * np.pi * beat * time)) ** 2 * np.sin(2 * np.pi * ringing * time)
    return signal


def write_labels(folder, recordings):
    """`recordings` are (state, seed, rate)."""
    lines = ["file,state,sample_rate_hz,note"]
    (folder.path / "data").mkdir(exist_ok=True)
    for state, seed, rate in recordings:
        np.save(folder.path / "data" / f"{seed}.npy", vibration(state, seed, rate))
        lines.append(f"{seed}.npy,{state},{rate},made up")
    return folder.write("data/labels.csv", "\n".join(lines) + "\n")
