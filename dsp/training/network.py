"""The network, which turns cues into the share of each band that is speech.

Six designs were compared over 1,200 steps each. Slopes for all twelve cues, where version 1 has
six, were worth 0.6 dB of SDR over stereo music. A second GRU, 288 units, a further dense layer, and
a small network for each band added under 0.3 dB to any scene.
"""

from typing import Any

import numpy as np
import torch

from library import BANDS, CUES, LOW_BANDS

# The cues that the memory hears, each with the number of bands for which it has a value: the rise,
# share, pan, steadiness, glide and height of speech/cues.h.
HEARD = ((0, BANDS), (1, BANDS), (2, BANDS), (3, LOW_BANDS), (6, LOW_BANDS), (7, BANDS))
# A band's gain also follows its own cues. The memory only says how steeply, at a few evenly spaced
# knots, so it need not carry the fine structure of the spectrum.
KNOTS = 8
_BETWEEN_KNOTS = torch.tensor(np.array(
    [np.interp(np.arange(BANDS), np.linspace(0, BANDS - 1, KNOTS), row) for row in np.eye(KNOTS)],
    np.float32))


class _Sloped(torch.autograd.Function):
    """The sum of each cue times its slope. Autograd would keep every term."""

    @staticmethod
    def forward(ctx: Any, *inputs: Any, **_: Any) -> torch.Tensor:
        knots, ctx.cues = inputs
        total = torch.zeros(*knots.shape[:3], BANDS)
        for own, cue in zip(knots.unbind(3), ctx.cues.split(1, 2)):
            total.addcmul_(own.contiguous() @ _BETWEEN_KNOTS, cue)
        return total

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> tuple[torch.Tensor, None]:
        gradient = gradients[0].contiguous()
        return torch.stack([(gradient * cue) @ _BETWEEN_KNOTS.T
                            for cue in ctx.cues.split(1, 2)], 3), None


class Network:
    def __init__(self, units: int) -> None:
        self.units = units
        # In the order of the model file.
        self.layers = torch.nn.ModuleDict({
            "input": torch.nn.Linear(sum(count for _, count in HEARD), units),
            "memory": torch.nn.GRU(units, units),
            "output": torch.nn.Linear(units, 2 * (BANDS + CUES * KNOTS)),
        })

    def gains(self, cues: torch.Tensor,
              state: torch.Tensor | None = None) -> tuple[torch.Tensor, torch.Tensor]:
        """[frame, clip, cue, band] to [frame, clip, mid and side, band], and the state after it."""
        heard = torch.cat([cues[:, :, cue, :count] for cue, count in HEARD], -1)
        hidden, after = self.layers["memory"](torch.tanh(self.layers["input"](heard)), state)
        offsets, knots = (self.layers["output"](hidden).unflatten(-1, (2, -1))
                          .split([BANDS, CUES * KNOTS], -1))
        sloped = _Sloped.apply(knots.unflatten(-1, (CUES, KNOTS)), cues)
        return torch.sigmoid(offsets + sloped), after
