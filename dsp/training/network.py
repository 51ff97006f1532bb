"""The network, which turns features into the share of each band that is speech."""

import numpy as np
import torch

from features import BANDS, LOW_BANDS, Cue

# The cues that the memory hears, each with the number of bands for which it has a value.
HEARD = ((Cue.RISE, BANDS), (Cue.SHARE, BANDS), (Cue.PAN, BANDS), (Cue.STEADINESS, LOW_BANDS),
         (Cue.GLIDE, LOW_BANDS), (Cue.HEIGHT, BANDS))
# A band's gain also follows its own cues, the first six. The memory only says how steeply, at a few
# evenly spaced knots, so it need not carry the fine structure of the spectrum.
SLOPED = 6
KNOTS = 8
_BETWEEN_KNOTS = torch.tensor(np.array(
    [np.interp(np.arange(BANDS), np.linspace(0, BANDS - 1, KNOTS), row) for row in np.eye(KNOTS)],
    np.float32))


class Network:
    def __init__(self, units: int) -> None:
        self.units = units
        # In the order of the model file.
        self.layers = torch.nn.ModuleDict({
            "input": torch.nn.Linear(sum(count for _, count in HEARD), units),
            "memory": torch.nn.GRU(units, units),
            "output": torch.nn.Linear(units, 2 * (BANDS + SLOPED * KNOTS)),
        })

    def gains(self, cues: torch.Tensor,
              state: torch.Tensor | None = None) -> tuple[torch.Tensor, torch.Tensor]:
        """[frame, clip, cue, band] to [frame, clip, mid and side, band], and the state after it."""
        heard = torch.cat([cues[:, :, cue, :count] for cue, count in HEARD], -1)
        hidden, after = self.layers["memory"](torch.tanh(self.layers["input"](heard)), state)
        offsets, knots = (self.layers["output"](hidden).unflatten(-1, (2, -1))
                          .split([BANDS, SLOPED * KNOTS], -1))
        for cue, slopes in enumerate(knots.split(KNOTS, -1)):
            offsets = offsets.addcmul(slopes.contiguous() @ _BETWEEN_KNOTS, cues[:, :, None, cue])
        return torch.sigmoid(offsets), after
