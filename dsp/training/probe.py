"""Checks that the library computes the features and the gains that training does."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import torch

import model_file
from features import BANDS, HOP, LOW_BINS, RATE, Array, Cue, band_powers, features, spectra
from network import Network

FRAMES = 96
TOLERANCE = 5e-3


def _test_signal() -> Array:
    """[left and right, sample]: silence, then a gliding tone and a steady one in noise that swells,
    with a gap."""
    time = np.arange(FRAMES * HOP) / RATE
    noise = np.random.default_rng(0).normal(0, 0.02, (2, len(time))) * (1.2 + np.sin(9 * time))
    glide, steady = np.sin(2 * np.pi * (200 + 90 * time) * time), np.sin(2 * np.pi * 1234 * time)
    sound = noise + np.outer([0.2, 0.05], glide) + np.outer([-0.03, 0.1], steady)
    return (sound * (time > 0.1) * (np.abs(time - 1.2) > 0.07)).astype(np.float32)


def check(probe: Path, network: Network) -> None:
    left, right = sound = _test_signal()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "probe.model")
        model_file.write(network, path)
        rounded = model_file.read(path)
        output = subprocess.run([probe, path], input=sound.T.tobytes(), stdout=subprocess.PIPE,
                                check=True).stdout
    theirs = np.frombuffer(output, np.float32)

    bins = spectra(np.stack([left + right, left - right]) / 2)
    low = bins[0, :, :LOW_BINS]
    cues = features(torch.from_numpy(band_powers(bins))[None],
                    torch.from_numpy(np.stack([low.real, low.imag], 1))[None])
    with torch.no_grad():
        ours = torch.cat([cues, rounded.gains(cues)[0]], 2)[:, 0].numpy()
    if theirs.size != ours.size:
        raise ValueError(f"{probe} gives {theirs.size} values where training has {ours.size}")

    errors = np.abs(theirs.reshape(FRAMES, -1, BANDS) - ours).max((0, 2))
    names = [cue.name.lower() for cue in Cue] + ["the gain of mid", "the gain of side"]
    for name, error in zip(names, errors):
        if not error <= TOLERANCE:
            raise ValueError(f"the library and the training program differ in {name}, by {error:g}")
    print(f"The library's features and gains agree with these to {errors.max():.0e}", flush=True)
