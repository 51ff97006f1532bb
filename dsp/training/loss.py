"""What training makes smaller.

It adds four terms: the error of the isolated speech, the same band by band, how far the speech
falls short of gaining 9 dB, and how unlike the true ones its envelopes are.
"""

import numpy as np
import torch

from library import CENTRES_HZ
from mixtures import LOUDNESS, Mixtures

BOOST = 10 ** (9 / 20) - 1  # what speech=9 adds to the speech that was found
SEGMENT_FRAMES = 16
_LOUDNESS = torch.from_numpy(LOUDNESS)
# [band, third of an octave], from 150 Hz to 4 kHz.
_THIRDS = torch.tensor(np.round(3 * np.log2((CENTRES_HZ[:, None] + 1) / 150)) == np.arange(15),
                       dtype=torch.float32)


def likeness(heard: torch.Tensor, clean: torch.Tensor) -> torch.Tensor:
    """The correlation of ESTOI (Jensen and Taal, 2016), from [frame, third, …] to [frame, …]."""
    def standard(envelopes: torch.Tensor) -> torch.Tensor:
        for axis in (0, 1):
            envelopes = envelopes - envelopes.mean(axis, keepdim=True)
            envelopes = envelopes * (envelopes.square().sum(axis, keepdim=True) + 1e-6).rsqrt()
        return envelopes

    return (standard(heard) * standard(clean)).sum(1)


def _unlikeness(gains: torch.Tensor, mixtures: Mixtures, level: torch.Tensor) -> torch.Tensor:
    """Of the envelopes of the speech that was found and of the true one, where there is any."""
    def envelopes(powers: torch.Tensor) -> torch.Tensor:
        thirds = (powers.sum(2) @ _THIRDS / level[:, None] + 1e-7).sqrt()
        return thirds.unflatten(0, (-1, SEGMENT_FRAMES)).permute(1, 3, 0, 2)

    clean = envelopes(mixtures.speech)
    spoken = clean.square().sum(1).mean(0) > 0.01
    found = envelopes(gains * gains * mixtures.whole)
    return ((1 - likeness(found, clean).mean(0)) * spoken).mean(0)


def loss(gains: torch.Tensor, mixtures: Mixtures, spectrum: torch.Tensor) -> torch.Tensor:
    """In dB. The spectrum, [clip, band], is the mean power of each whole clip."""
    error = mixtures.error(gains).sum(0).sum(1).clamp(min=0) / len(gains)
    level = spectrum @ _LOUDNESS + 1e-12
    distortion = torch.log10(error @ _LOUDNESS / level + 3e-3)

    # Consonants have little power, so the error is also taken band by band.
    by_band = torch.log10(error / (spectrum + 1e-4 * level[:, None]) + 3e-3).mean(-1)

    # The least error alone would leave doubtful bands half raised, and the speech less so.
    raised = (1 + BOOST * gains) ** 2

    def rise(powers: torch.Tensor, wanted: float) -> torch.Tensor:
        floor = 0.02 * level * len(gains)
        after, before = (part.sum(0).sum(1) @ _LOUDNESS for part in (raised * powers, powers))
        return torch.log10((after + wanted * floor) / (before + floor))

    lift = rise(mixtures.speech, (1 + BOOST) ** 2) - rise(mixtures.background, 1)
    unlikeness = _unlikeness(gains, mixtures, level)
    return 10 * (distortion + 0.4 * by_band - 1.5 * lift + unlikeness).mean()
