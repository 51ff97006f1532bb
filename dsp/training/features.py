"""What the network sees of a signal. The C++ code computes the same, which probe.py checks."""

from enum import IntEnum
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from scipy import fft

Array = NDArray[Any]

RATE = 48000
SIZE = 2048
HOP = SIZE // 2
BANDS = 80
TOP_HZ = 16000
MEAN_SECONDS = 3
SILENT_POWER = 1e-9
RISE_LIMIT = 4
RECENT_SECONDS = 0.1
DEEPEST_BELS = 6
# Under 3 kHz a band has so few bins that their phases matter. Above, only powers do.
LOW_BINS = 128
LOW_BANDS = 48

_BAND = np.arange(BANDS)
_BIN_HZ = np.arange(HOP + 1) * RATE / SIZE
# Even steps on the ERB scale (Glasberg and Moore), but no closer than the bins.
CENTRES_HZ = np.maximum(_BAND * RATE / SIZE,
                        229 * ((1 + TOP_HZ / 229) ** (_BAND / (BANDS - 1)) - 1))
# [band, bin]: how gains reach the bins, and how the bins' powers reach the bands.
SPREAD = np.array([np.interp(_BIN_HZ, CENTRES_HZ, row) for row in np.eye(BANDS)], np.float32)
GATHER = SPREAD * (_BIN_HZ <= TOP_HZ)
GATHER_LOW = torch.from_numpy(GATHER[:, :LOW_BINS].T.copy())
_WINDOW = (np.sin(np.pi * (np.arange(SIZE) + 0.5) / SIZE) * 2 / SIZE).astype(np.float32)


class Cue(IntEnum):
    """What is known of each band in each frame. Levels are in bels."""

    RISE = 0  # the level over its mean of some seconds
    SHARE = 1  # of the side signal in the power
    PAN = 2
    STEADINESS = 3  # 1 for partials that hold their pitch, and about 0 for noise
    JUMP = 4  # the rise over its mean of a tenth of a second
    PEAK = 5  # the rise over that of the two neighbours
    GLIDE = 6  # which way the partials move
    HEIGHT = 7  # the mean level against that of the strongest band


def spectra(mid_side: Array) -> Array:
    """[2, sample] to [2, frame, bin]. A frame ends with each whole hop."""
    padded = np.pad(mid_side.astype(np.float32), ((0, 0), (HOP, 0)))
    frames = np.lib.stride_tricks.sliding_window_view(padded, SIZE, axis=1)[:, ::HOP]
    return fft.rfft(frames * _WINDOW)


def band_powers(bins: Array) -> Array:
    """[2, frame, bin] to [3, frame, band]: the power of mid, that of side, and their product."""
    mid, side = bins
    pairs = ((mid, mid), (side, side), (mid, side))
    return np.stack([(a.real * b.real + a.imag * b.imag) @ GATHER.T for a, b in pairs])


def _running_mean(values: torch.Tensor, steps: torch.Tensor) -> torch.Tensor:
    means, mean = torch.empty_like(values), torch.zeros_like(values[0])
    for value, step, out in zip(values, steps, means):
        mean = torch.lerp(mean, value, step, out=out)
    return means


def _pitch_changes(low_bins: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """The cosine and sine of the phase's second difference in time, weighted by power."""
    def since_last(real: torch.Tensor, imag: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        last_real, last_imag = (torch.cat([0 * part[:1], part[:-1]]) for part in (real, imag))
        return real * last_real + imag * last_imag, imag * last_real - real * last_imag

    real, imag = low_bins
    power = real * real + imag * imag
    scale = (power + 1e-20).rsqrt()
    cosine, sine = since_last(*since_last(real * scale, imag * scale))
    low_bands = GATHER_LOW * (torch.arange(BANDS) < LOW_BANDS)
    total = power @ low_bands + 1e-12
    return (power * cosine) @ low_bands / total, (power * sine) @ low_bands / total


def features(powers: torch.Tensor, low_bins: torch.Tensor) -> torch.Tensor:
    """[frame, clip, cue, band], from powers as [clip, 3, frame, band] and the low bins of mid as
    [clip, frame, real and imaginary, bin]."""
    mid, side, cross = powers.permute(1, 2, 0, 3).contiguous()
    total = mid + side + 1e-12
    level = torch.log10(total)
    heard = total.sum(-1, keepdim=True) >= SILENT_POWER

    # The mean's weight after n frames that were not silent is 1 - keep ^ n.
    keep = float(np.exp(-HOP / RATE / MEAN_SECONDS))
    steps = (heard * (1 - keep) / (1 - keep ** heard.cumsum(0).clamp(min=1).double())).float()
    mean = _running_mean(level, steps)
    rise = (level - mean).clamp_(-RISE_LIMIT, RISE_LIMIT).masked_fill_(~heard, -RISE_LIMIT)
    recent = _running_mean(rise, torch.full_like(steps, -np.expm1(-HOP / RATE / RECENT_SECONDS)))
    beside = torch.cat([rise[..., :1], rise, rise[..., -1:]], -1)
    steadiness, glide = _pitch_changes(low_bins.permute(2, 1, 0, 3).contiguous())
    depth = (mean.amax(-1, keepdim=True) - mean).clamp_(max=DEEPEST_BELS)
    cues = {
        Cue.RISE: rise,
        Cue.SHARE: side / total,
        Cue.PAN: 2 * cross / total,
        Cue.STEADINESS: steadiness,
        Cue.JUMP: rise - recent,
        Cue.PEAK: rise - (beside[..., :-2] + beside[..., 2:]) / 2,
        Cue.GLIDE: glide,
        Cue.HEIGHT: 1 - 2 / DEEPEST_BELS * depth,
    }
    return torch.stack([cues[cue] for cue in Cue], 2)
