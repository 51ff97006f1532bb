"""Soloists, choirs and bands, played by FluidSynth from sampled instruments."""

import ctypes
from pathlib import Path
from typing import SupportsInt

import numpy as np

from library import RATE, Array
from recordings import LENGTH, normalised
from voices import tune

# General MIDI's programs, counted from 0.
VOICES = (52, 53, 54, 85, 91)
LEADS = (*range(21, 24), 29, 30, *range(40, 44), *range(56, 61), *range(64, 80), 109, 110, 111)
CHORDS = (*range(0, 6), 11, *range(16, 20), *range(24, 31), 46, *range(48, 55), 61, 105)
BASSES = range(32, 40)
DRUM_CHANNEL = 9
DRUMS = (36, 38, 39, 42, 42, 42, 46, 51, 54, 63)
A_440 = 69


class Players:
    def __init__(self, sound_font: Path, rng: np.random.Generator) -> None:
        self._rng = rng
        self._fluid = fluid = ctypes.CDLL("libfluidsynth.so.3")
        fluid.new_fluid_settings.restype = fluid.new_fluid_synth.restype = ctypes.c_void_p
        settings = ctypes.c_void_p(fluid.new_fluid_settings())
        fluid.fluid_settings_setnum(settings, b"synth.sample-rate", ctypes.c_double(RATE))
        self._synth = ctypes.c_void_p(fluid.new_fluid_synth(settings))
        if fluid.fluid_synth_sfload(self._synth, bytes(sound_font), 1) < 0:
            raise ValueError(f"FluidSynth cannot read {sound_font}")

    def lead(self, key: Array) -> Array:
        """One instrument or choir, with a melody."""
        program = self._rng.choice(VOICES if self._rng.random() < 0.3 else LEADS)
        return self._play(key, [(0, program, 130 * 2 ** self._rng.uniform(0, 1.7), 1)])

    def band(self, key: Array) -> Array:
        """Chords, bass and drums, or some of them."""
        rng = self._rng
        others = [(1, rng.choice(BASSES), 40, 1), (DRUM_CHANNEL, 0, 0, 2)]
        return self._play(key, [(0, rng.choice(CHORDS), 110 * 2 ** rng.uniform(0, 1.2), 3),
                                *(part for part in others if rng.random() < 0.7)])

    def _play(self, key: Array, parts: list[tuple[int, int, float, int]]) -> Array:
        """Each part is a channel, a program, its lowest pitch, and how many notes sound at once."""
        rng = self._rng
        beat = int(rng.uniform(0.12, 0.35) * RATE)
        events = [(LENGTH, 0, 0, 0)]  # time, channel, note and velocity, which is 0 to end it
        self._send("system_reset")
        for channel, program, lowest_hz, count in parts:
            drums = channel == DRUM_CHANNEL
            self._send("program_change", channel, program)
            for control, most in ((1, 60), (91, 127), (93, 40)):  # vibrato, reverberation, chorus
                self._send("cc", channel, control, rng.integers(most))
            self._send("cc", channel, 10, np.clip(rng.normal(64, 18), 0, 127))
            times = beat * np.cumsum([0, *rng.choice([1] if drums else [1, 1, 2, 2, 4, 6], 80)])
            for _ in range(count):
                notes = rng.choice(DRUMS, 80) if drums else A_440 + tune(80, key, lowest_hz, rng)
                for start, end, note in zip(times, times[1:], notes):
                    events += [(start, channel, note, rng.integers(70, 120)),
                               (end - beat * rng.choice([0, 0, 1]) // 3, channel, note, 0)]
        left, right = np.zeros((2, LENGTH), np.float32)
        done = 0
        for time, *note in sorted(event for event in events if event[0] <= LENGTH):
            self._fluid.fluid_synth_write_float(self._synth, int(time - done), left.ctypes, done, 1,
                                                right.ctypes, done, 1)
            done = int(time)
            self._send("noteon", *note)
        return normalised(np.stack([left + right, left - right]))

    def _send(self, message: str, *numbers: SupportsInt) -> None:
        self._fluid[f"fluid_synth_{message}"](self._synth, *map(int, numbers))
