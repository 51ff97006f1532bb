"""The schedule, and the loop with its checkpoints."""

import time
from pathlib import Path

import numpy as np
import torch

import model_file
from loss import loss
from mixtures import CLIP_FRAMES, Mixtures, any_scene, mix
from network import Network
from optimiser import Optimiser
from preparation import Material

CLIPS = 32
STEP_FRAMES = 64  # the gradient reaches back this far; the state lasts for the whole clip
PEAK_RATE = 4e-3
WARM_UP_STEPS = 60
CHECKPOINT_SECONDS = 60


class Run:
    """A network in training. It takes up the checkpoint in its folder, if there is one."""

    def __init__(self, folder: Path, units: int, seed: int) -> None:
        torch.manual_seed(seed)
        self.network = Network(units)
        self.steps = 0
        self.model_path = folder / f"seed{seed}-units{units}.model"
        self._checkpoint = self.model_path.with_suffix(".checkpoint")
        self._seed = seed
        self._optimiser = Optimiser(self.network.layers)
        if self._checkpoint.exists():
            layers, optimiser, self.steps = torch.load(self._checkpoint)
            self.network.layers.load_state_dict(layers)
            self._optimiser.restore(optimiser)
            print(f"Resuming {self._checkpoint} at step {self.steps}", flush=True)

    def save(self) -> None:
        model_file.write(self.network, self.model_path)
        partial = self._checkpoint.with_suffix(".part")
        torch.save((self.network.layers.state_dict(), self._optimiser.state(), self.steps), partial)
        partial.replace(self._checkpoint)

    def train(self, material: Material, steps: int) -> None:
        saved = time.monotonic()
        losses: list[float] = []
        while (done := self.steps / steps) < 1:
            # Seeded by the step, so that a resumed run draws what an unbroken one would.
            rng = np.random.default_rng([self._seed, self.steps])
            rate = PEAK_RATE * min(1, (self.steps + 6) / WARM_UP_STEPS, (1 - done) / 0.75)
            losses += self._learn(mix([any_scene(material, rng) for _ in range(CLIPS)], rng), rate)
            if time.monotonic() >= saved + CHECKPOINT_SECONDS:
                self.save()
                print(f"{done:4.0%}  step {self.steps}  loss {np.mean(losses):.2f}", flush=True)
                saved, losses = time.monotonic(), []
        self.save()

    def _learn(self, clips: Mixtures, rate: float) -> list[float]:
        spectrum = clips.whole.sum(2).mean(0)
        state, losses = None, []
        for start in range(0, CLIP_FRAMES, STEP_FRAMES):
            part = clips.during(slice(start, start + STEP_FRAMES))
            gains, state = self.network.gains(part.cues, state)
            value = loss(gains, part, spectrum)
            self._optimiser.step(value, rate)
            state = state.detach()
            losses.append(value.item())
            self.steps += 1
        return losses
