"""Stages prepared speech and backgrounds afresh for every step. The library mixes them."""

from dataclasses import dataclass

import numpy as np
import torch

import library
from library import BANDS, CENTRES_HZ, Array
from preparation import Material, Takes
from recordings import FRAMES

CLIP_FRAMES = 384
# How much each band counts in a level: a second-order high-pass filter at 100 Hz.
LOUDNESS = (CENTRES_HZ ** 4 + 1e6) / (CENTRES_HZ ** 4 + 1e8)


@dataclass
class Mixtures:
    """The cues are [frame, clip, cue, band]; the powers are [frame, clip, mid and side, band]."""

    cues: torch.Tensor
    speech: torch.Tensor
    background: torch.Tensor
    whole: torch.Tensor

    def during(self, frames: slice) -> "Mixtures":
        return Mixtures(*(part[frames] for part in vars(self).values()))

    def error(self, gains: torch.Tensor) -> torch.Tensor:
        """The power of what those gains give, less the speech."""
        shared = self.whole + self.speech - self.background
        return (gains * self.whole - shared) * gains + self.speech


@dataclass
class Layer:
    """How one sound enters a clip."""

    takes: Takes
    matrix: Array  # on mid and side
    level: float
    tone: Array  # [band]
    envelope: Array  # [frame]


def placing(angle: float, width: float, mono: bool) -> Array:
    """On mid and side: scales the side, pans the whole, and may fold it to mono."""
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, -sin * width], [0, 0] if mono else [sin, cos * width]])


def _tone(depth_db: float, rng: np.random.Generator) -> Array:
    """The gains of a smooth equaliser."""
    orders = np.arange(1, 7)
    shapes = np.cos(np.pi * np.outer(orders, np.linspace(0, 1, BANDS))) / orders[:, None] ** 0.7
    return 10 ** (rng.normal(0, depth_db, len(orders)) @ shapes / 20)


def _envelopes(rng: np.random.Generator) -> tuple[Array, Array]:
    """For the speech and the background, each of which may be absent, come or go."""
    def after(frame: float, frames: float) -> Array:
        return np.clip((np.arange(CLIP_FRAMES) - frame) / frames, 0, 1)

    cut = rng.uniform(0.15, 0.7) * CLIP_FRAMES
    speaks = after(cut, 4)
    entry = after(cut + rng.uniform(-20, 90), rng.choice([1, 1, 1, 3, 10, 40]))
    plays = np.maximum(entry, rng.choice([0, 0, 10 ** rng.uniform(-2, -0.5)]))
    always, never = np.ones(CLIP_FRAMES), np.zeros(CLIP_FRAMES)
    scenes = [(0.53, always, always), (0.04, always, never), (0.08, never, always),
              (0.07, speaks, always), (0.05, 1 - speaks, always), (0.07, always, plays),
              (0.03, always, plays[::-1]), (0.08, 1 - speaks, plays), (0.02, never, plays),
              (0.02, speaks, 1 - after(cut - 40, 4)), (0.01, speaks, never)]
    return scenes[rng.choice(len(scenes), p=[scene[0] for scene in scenes])][1:]


def any_scene(material: Material, rng: np.random.Generator) -> list[Layer]:
    """Speech, a background, and a singer, a second background, room tone or digital silence."""
    def some(share: float) -> bool:
        return rng.random() < share

    mono = some(0.38)
    passed = CENTRES_HZ < rng.choice([4000, 8000, 11025, 24000], p=[0.03, 0.06, 0.03, 0.88])
    level = 10 ** (rng.uniform(-45, -15) / 20)

    def behind(takes: Takes, under_db: float, envelope: Array) -> Layer:
        width = 2 ** rng.normal(-0.15, 0.7) * rng.choice([-1, 1]) * some(0.96)
        return Layer(takes, placing(rng.normal(0, 0.2), width, mono),
                     level * 10 ** (-under_db / 20), _tone(4, rng) * passed, envelope)

    speaks, plays = _envelopes(rng)
    place = rng.uniform(-0.8, 0.8) if some(0.25) else rng.normal(0, 0.03) * some(0.3)
    lead_db = rng.uniform(10, 35) if some(0.1) else rng.normal(0.5, 5)
    speech = Layer(material.speech, placing(place * (not mono), rng.choice([-1, 1]), mono), level,
                   _tone(3, rng) * passed, speaks)
    if some(0.08 if speaks.all() else 0.3):
        sung = level * 10 ** (rng.normal(-1 - lead_db, 4) / 20)
        third = Layer(material.singers, placing(0, 1, mono), sung, _tone(3, rng) * passed, plays)
    elif some(0.12):
        third = behind(material.backgrounds, lead_db + rng.uniform(0, 15), plays)
    else:
        third = behind(material.room_tones, rng.uniform(22, 60), np.full(CLIP_FRAMES, some(0.6)))
    return [speech, behind(material.bursts if some(0.12) else material.backgrounds, lead_db, plays),
            third]


def mix(scenes: list[list[Layer]], rng: np.random.Generator) -> Mixtures:
    """Draws a stretch of a take for each layer."""
    entries = np.zeros((len(scenes), len(scenes[0])), library.ENTRY)
    envelopes = np.array([[layer.envelope for layer in scene] for scene in scenes], np.float32)
    for clip, index in np.ndindex(entries.shape):
        layer = scenes[clip][index]
        take, start = rng.integers([len(layer.takes.powers), FRAMES - CLIP_FRAMES + 1])
        mid, side, cross = layer.takes.powers[take] @ (LOUDNESS * layer.tone ** 2)
        loudness = np.trace(layer.matrix @ [[mid, cross], [cross, side]] @ layer.matrix.T)
        entries[clip, index] = (layer.takes.frames[take, start].ctypes.data,
                                envelopes[clip, index].ctypes.data, layer.matrix,
                                layer.tone * layer.level / np.sqrt(loudness + 1e-9))
    cues, stems = map(torch.from_numpy, library.mix(entries, CLIP_FRAMES))
    return Mixtures(cues, *stems.unbind(2))
