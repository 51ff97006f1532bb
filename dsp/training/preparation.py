"""Turns recordings into spectra on disk, so that the training loop decodes nothing."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

import synthesis
from features import BANDS, LOW_BINS, RATE, Array, band_powers, spectra
from packages import Source
from recordings import FRAMES, LENGTH, Recordings, normalised, panned, pick


@dataclass
class Takes:
    """Stretches of sound, all of unit power."""

    powers: torch.Tensor  # [take, 3, frame, band], in 16-bit floats of full range (bfloat16)
    low_bins: torch.Tensor  # [take, mid and side, frame, real and imaginary, bin], in float16


def _voices(recordings: Recordings) -> Iterator[Array]:
    rng = recordings.rng
    while True:
        speed = rng.uniform(0.68, 0.9) if rng.random() < 0.4 else rng.uniform(0.9, 1.15)
        voice = panned(recordings.speech(speed), 0)
        if rng.random() < 0.25:
            voice = synthesis.in_room(voice, rng.uniform(0.2, 1.1), rng.uniform(-20, -2), rng)
        yield voice


def _backgrounds(recordings: Recordings) -> Iterator[Array]:
    rng = recordings.rng
    talkers = deque((recordings.speech() for _ in range(16)), maxlen=16)

    def music() -> Array:
        sound = recordings.music(2 ** rng.uniform(-0.4, 0.5))
        return synthesis.with_vibrato(sound, rng) if rng.random() < 0.25 else sound

    def crowd() -> Array:
        talkers.append(recordings.speech(rng.uniform(0.8, 1.2)))
        return synthesis.crowd(talkers, rng)

    recipes: list[tuple[float, Callable[[], Array]]] = [
        (0.58, music),
        (0.07, lambda: synthesis.soloist(rng) + music() * rng.uniform(0, 1.2)),
        (0.08, lambda: music() + recordings.effects() * rng.uniform(0.4, 1.5)),
        (0.11, recordings.effects),
        (0.06, lambda: synthesis.singing(rng) + music() * rng.uniform(0, 1.5)),
        (0.06, crowd),
        (0.04, lambda: synthesis.noise(rng)),
    ]
    while True:
        _, make = pick(recipes, rng, [share for share, _ in recipes])
        yield normalised(make())


def _analyse(sounds: Iterator[Array], hours: float) -> Takes:
    count = max(1, round(hours * 3600 * RATE / LENGTH))
    takes = Takes(torch.empty(count, 3, FRAMES, BANDS, dtype=torch.bfloat16),
                  torch.empty(count, 2, FRAMES, 2, LOW_BINS, dtype=torch.float16))
    for index, sound in zip(range(count), sounds):
        bins = spectra(sound)
        low = bins[..., :LOW_BINS]
        takes.powers[index] = torch.from_numpy(band_powers(bins))
        takes.low_bins[index] = torch.from_numpy(np.stack([low.real, low.imag], 2))
    return takes


def prepare(sources: Sequence[Source], packages: Path, cache: Path, seed: int,
            hours: float) -> tuple[Takes, Takes]:
    """Speech and backgrounds, from the cache if they have been prepared before."""
    def cached(name: str, sounds: Callable[[Recordings], Iterator[Array]]) -> Takes:
        path = cache / f"{name}-{hours:g}h.pt"
        if not path.exists():
            print(f"Preparing {hours:g} h of {name}", flush=True)
            rng = np.random.default_rng([seed, *name.encode()])
            takes = _analyse(sounds(Recordings(sources, packages, rng)), hours)
            torch.save(vars(takes), path.with_suffix(".part"))
            path.with_suffix(".part").replace(path)
        return Takes(**torch.load(path))

    cache.mkdir(parents=True, exist_ok=True)
    return cached("speech", _voices), cached("background", _backgrounds)
