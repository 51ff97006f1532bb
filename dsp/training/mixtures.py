"""Mixes prepared speech and backgrounds afresh for every step, working on their spectra."""

from dataclasses import dataclass

import numpy as np
import torch

from features import BANDS, CENTRES_HZ, GATHER_LOW, LOW_BINS, SPREAD, Array, features
from preparation import Takes
from recordings import FRAMES

CLIP_FRAMES = 384
# How much each band counts in a level: a second-order high-pass filter at 100 Hz.
LOUDNESS = torch.tensor((CENTRES_HZ ** 4 + 1e6) / (CENTRES_HZ ** 4 + 1e8), dtype=torch.float32)
_SPREAD_LOW = torch.from_numpy(SPREAD[:, :LOW_BINS].copy())


@dataclass
class Mixtures:
    """Features are [frame, clip, cue, band]; the powers are [frame, clip, mid and side, band]."""

    features: torch.Tensor
    speech: torch.Tensor
    background: torch.Tensor
    product: torch.Tensor  # of speech and background

    def during(self, frames: slice) -> "Mixtures":
        return Mixtures(*(part[frames] for part in vars(self).values()))

    def error(self, gains: torch.Tensor) -> torch.Tensor:
        """The power of what those gains give, less the speech."""
        missed = 1 - gains
        return (missed * missed * self.speech + gains * gains * self.background
                - 2 * gains * missed * self.product)


@dataclass
class _Layer:
    powers: torch.Tensor  # [clip, 3, frame, band], before the gains
    low_bins: torch.Tensor
    gains: torch.Tensor  # [clip, 1, frame, band]

    def low_mid(self) -> torch.Tensor:
        return self.low_bins[:, 0] * (self.gains[:, 0] @ _SPREAD_LOW)[:, :, None]


@dataclass
class Setting:
    """How one kind of sound enters each clip."""

    matrices: Array  # [clip, 2, 2], on mid and side
    level: Array  # [clip]
    tone: Array  # [clip, band]
    envelope: Array  # [clip, frame]


def _tensor(values: Array) -> torch.Tensor:
    return torch.tensor(values, dtype=torch.float32)


def placing(angle: Array, width: Array, mono: Array) -> Array:
    """[clip, 2, 2] on mid and side: scales the side, pans the whole, and folds some to mono."""
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, -sin * width], [sin * ~mono, cos * width * ~mono]]).transpose(2, 0, 1)


def _tone(count: int, depth_db: float, rng: np.random.Generator) -> Array:
    """[clip, band]: the gains of a smooth equaliser."""
    orders = np.arange(1, 7)
    shapes = np.cos(np.pi * np.outer(orders, np.linspace(0, 1, BANDS))) / orders[:, None] ** 0.7
    return 10 ** (rng.normal(0, depth_db, (count, len(orders))) @ shapes / 20)


def _scene_change(count: int, depth_db: float, rng: np.random.Generator) -> Array:
    """[clip, frame]: gains that, in a fifth of the clips, drop for a time at one end."""
    distance = np.arange(CLIP_FRAMES) - rng.uniform(0.2, 0.8, (count, 1)) * CLIP_FRAMES
    drop = np.clip(distance * rng.choice([-0.2, 0.2], (count, 1)), 0, 1)
    return 10 ** (-depth_db / 20 * drop * (rng.random((count, 1)) < 0.2))


def _layer(takes: Takes, setting: Setting, rng: np.random.Generator) -> _Layer:
    matrices, level, tone, envelope = vars(setting).values()
    count = len(matrices)
    picks = list(zip(rng.integers(len(takes.powers), size=count),
                     rng.integers(FRAMES - CLIP_FRAMES + 1, size=count)))

    def transformed(stored: torch.Tensor, by: Array) -> torch.Tensor:
        clips = torch.stack([stored[take, :, start:start + CLIP_FRAMES] for take, start in picks])
        return (_tensor(by) @ clips.float().flatten(2)).view(clips.shape)

    (a, b), (c, d) = matrices.transpose(1, 2, 0)
    on_powers = np.array([[a * a, b * b, 2 * a * b], [c * c, d * d, 2 * c * d],
                          [a * c, b * d, a * d + b * c]]).transpose(2, 0, 1)
    powers = transformed(takes.powers, on_powers)
    powers[:, :2].clamp_(min=0)
    loudness = (powers[:, :2].sum(1).mean(1) * _tensor(tone ** 2)) @ LOUDNESS
    by_band = _tensor(tone * level[:, None]) / (loudness[:, None] + 1e-9).sqrt()
    gains = by_band[:, None, None] * _tensor(envelope)[:, None, :, None]
    return _Layer(powers, transformed(takes.low_bins, matrices), gains)


def _products(speech: _Layer, background: _Layer) -> torch.Tensor:
    """What the two add to each of the three band powers of their sum, halved."""
    (mid, side), (other_mid, other_side) = speech.low_bins.unbind(1), background.low_bins.unbind(1)
    by_bin = (mid * other_mid, side * other_side, (mid * other_side + side * other_mid) / 2)
    by_band = [(part[:, :, 0] + part[:, :, 1]) @ GATHER_LOW for part in by_bin]
    return torch.stack(by_band, 1) * (speech.gains * background.gains)


def varied_settings(count: int, rng: np.random.Generator) -> tuple[Setting, Setting]:
    """For speech and for backgrounds, as training wants them."""
    def some(share: float) -> Array:
        return rng.random(count) < share

    def uniform(low: float, high: float) -> Array:
        return rng.uniform(low, high, count)

    mono = some(0.38)
    top_hz = rng.choice([4000, 8000, 11025, 24000], (count, 1), p=[0.05, 0.08, 0.03, 0.84])
    passed = CENTRES_HZ < top_hz
    level = 10 ** (uniform(-45, -15) / 20)
    lead_db = np.where(some(0.12), uniform(10, 40), rng.normal(0.5, 5, count))
    speech_absent, background_absent = rng.multinomial(1, [0.11, 0.06, 0.83], count).T[:2]

    place = np.where(some(0.4), uniform(-0.8, 0.8), rng.normal(0, 0.03, count) * some(0.3))
    width = 2 ** rng.normal(-0.15, 0.7, count) * rng.choice([-1, 1], count) * ~some(0.04)
    return (Setting(placing(place * ~mono, uniform(-1.2, 1.2), mono), level * (1 - speech_absent),
                    _tone(count, 3, rng) * passed, _scene_change(count, 120, rng)),
            Setting(placing(rng.normal(0, 0.2, count), width, mono),
                    level * 10 ** (-lead_db / 20) * (1 - background_absent),
                    _tone(count, 4.5, rng) * passed, _scene_change(count, 15, rng)))


def mix(voices: Takes, backgrounds: Takes, settings: tuple[Setting, Setting],
        rng: np.random.Generator) -> Mixtures:
    speech, background = _layer(voices, settings[0], rng), _layer(backgrounds, settings[1], rng)
    parts = (speech.powers * speech.gains ** 2, background.powers * background.gains ** 2,
             _products(speech, background))
    total = parts[0] + parts[1] + 2 * parts[2]
    # Rounding to 16 bits must not leave powers that no signal could have.
    total[:, :2].clamp_(min=0)
    limit = (total[:, 0] * total[:, 1]).sqrt()
    total[:, 2].clamp_(-limit, limit)
    return Mixtures(features(total, speech.low_mid() + background.low_mid()),
                    *(part[:, :2].permute(2, 0, 1, 3).contiguous() for part in parts))
