"""Scores a network on mixtures of recordings that it never trains on."""

import numpy as np
import torch

from features import BANDS
from mixtures import CLIP_FRAMES, LOUDNESS, Mixtures, Setting, mix, placing
from network import Network
from preparation import Takes
from training import BOOST

CLIPS = 96
SETTLING_FRAMES = 48
# The voice's angle from the centre, in radians, and whether all is folded to mono.
SCENES = {"stereo": (0, False), "mono": (0, True), "off centre": (np.pi / 8, False)}
COLUMNS = ("SDR improves", "speech gains", "speech alone", "background alone")


def _setting(angle: float, mono: bool, level: float) -> Setting:
    ones = np.ones(CLIPS)
    return Setting(placing(angle * ones, ones, np.full(CLIPS, mono)), level * ones,
                   np.ones((CLIPS, BANDS)), np.ones((CLIPS, CLIP_FRAMES)))


def _decibels(after: torch.Tensor, before: torch.Tensor) -> float:
    new, old = (part[SETTLING_FRAMES:].sum((0, 2)) @ LOUDNESS + 1e-12 for part in (after, before))
    return float(10 * torch.log10(new / old).mean())


def scores(network: Network, voices: Takes, backgrounds: Takes) -> dict[str, tuple[float, ...]]:
    """For each scene, the COLUMNS in dB: speech is isolated for the first, and raised by 9 dB for
    the others. Where both play, they are equally loud."""
    def heard(angle: float, mono: bool, speech: float,
              background: float) -> tuple[Mixtures, torch.Tensor, torch.Tensor]:
        settings = _setting(angle, mono, speech), _setting(0, mono, background)
        clips = mix(voices, backgrounds, settings, np.random.default_rng(0))
        with torch.no_grad():
            gains, _ = network.gains(clips.features)
        return clips, gains, (1 + BOOST * gains) ** 2

    table: dict[str, tuple[float, ...]] = {}
    for name, scene in SCENES.items():
        both, gains, raised = heard(*scene, 0.03, 0.03)
        voice, _, voice_raised = heard(*scene, 0.03, 0)
        bed, _, bed_raised = heard(*scene, 0, 0.03)
        table[name] = (_decibels(both.background, both.error(gains)),
                       _decibels(raised * both.speech, both.speech)
                       - _decibels(raised * both.background, both.background),
                       _decibels(voice_raised * voice.speech, voice.speech),
                       _decibels(bed_raised * bed.background, bed.background))
    return table


def formatted(table: dict[str, tuple[float, ...]]) -> str:
    rows = [f"{'dB':12}" + "".join(f"{column:>18}" for column in COLUMNS)]
    rows += [f"{name:12}" + "".join(f"{value:18.2f}" for value in values)
             for name, values in table.items()]
    return "\n".join(rows)
