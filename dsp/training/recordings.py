"""Draws stretches of speech, music and effects from the packages, as [mid and side, sample]."""

import subprocess
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import TypeVar

import numpy as np
import soundfile
from scipy import signal

from library import HOP, RATE, Array
from packages import Kind, Source, files_by_talker

FRAMES = 448
LENGTH = FRAMES * HOP
G722_RATE = 16000
RUMBLE_FILTER = signal.butter(4, 55, "high", fs=RATE, output="sos")

T = TypeVar("T")


def pick(items: Sequence[T], rng: np.random.Generator, shares: Sequence[float] | None = None) -> T:
    return items[rng.choice(len(items), p=shares)]


def normalised(sound: Array) -> Array:
    return (sound / np.sqrt(np.square(sound).sum() / sound.shape[-1] + 1e-12)).astype(np.float32)


def panned(mono: Array, angle: float) -> Array:
    """The angle is in radians: 0 is the centre, and pi / 4 the left loudspeaker."""
    return np.outer(np.array([np.cos(angle), np.sin(angle)], np.float32), mono)


def resampled(sound: Array, rate: float, to: float = RATE) -> Array:
    ratio = Fraction(to / rate).limit_denominator(24)
    return signal.resample_poly(sound, ratio.numerator, ratio.denominator, axis=-1)


def _trimmed(mono: Array, rate: int) -> Array:
    loud = np.flatnonzero(np.abs(mono) >= 0.04 * np.abs(mono).max())
    return mono[max(0, loud[0] - rate // 30):loud[-1] + rate // 15]


def _is_clean(talk: Array, rate: int) -> bool:
    """Whether its pauses are 25 dB down. The network would learn noise in them as speech."""
    block = rate // 50
    powers = np.square(talk[:len(talk) // block * block]).reshape(-1, block).mean(1)
    return len(powers) > 0 and np.percentile(powers, 1) < 3e-3 * powers.mean()


def _decode_g722(paths: list[Path]) -> dict[Path, Array]:
    """G.722 has no header and two samples to a byte, so one process decodes all the files."""
    coded = [path.read_bytes() for path in paths]
    command = "ffmpeg -v error -f g722 -i - -f f32le -".split()
    decoded = subprocess.run(command, input=b"".join(coded), stdout=subprocess.PIPE, check=True)
    ends = np.cumsum([2 * len(data) for data in coded])
    return dict(zip(paths, np.split(np.frombuffer(decoded.stdout, np.float32), ends)))


class Recordings:
    def __init__(self, sources: Sequence[Source], folder: Path, rng: np.random.Generator) -> None:
        self.rng = rng
        self._files = {source: files_by_talker(source, folder) for source in sources}
        self._prompts = _decode_g722([path for talkers in self._files.values()
                                      for path in talkers[0] if path.suffix == ".g722"])

    def speech(self, speed: float = 1) -> Array:
        """One talker, in mono. A speed under 1 deepens the voice."""
        files = self._draw_files(Kind.SPEECH)
        longest_pause = self.rng.choice([0.02, 0.15, 0.6])
        parts: list[Array] = []
        while sum(map(len, parts)) < LENGTH:
            sound, rate = self._read(pick(files, self.rng), speed)
            if not _is_clean(sound[0], rate):
                files = files if parts else self._draw_files(Kind.SPEECH)
                continue
            words = normalised(resampled(_trimmed(sound.mean(0), rate), rate * speed))
            pause = self.rng.uniform(0, 2 if self.rng.random() < 0.06 else longest_pause)
            parts += [words * self.rng.uniform(0.7, 1.3), np.zeros(int(pause * RATE))]
        return normalised(signal.sosfilt(RUMBLE_FILTER, np.concatenate(parts)[:LENGTH]))

    def sound_font(self) -> Path:
        return self._draw_files(Kind.SOUND_FONT)[0]

    def room(self) -> Array:
        """A measured response, in stereo or in B-format, whose W and Y are mid and side."""
        channels, rate = soundfile.read(pick(self._draw_files(Kind.ROOMS), self.rng))
        first, second, *others = channels.T
        return resampled(np.stack([first, others[0] / 2] if others else
                                  [first + second, first - second]), rate)

    def music(self, speed: float = 1, kind: Kind = Kind.MUSIC) -> Array:
        sound = self._stereo(pick(self._draw_files(kind), self.rng), speed)
        return normalised(np.tile(sound, LENGTH // sound.shape[1] + 1)[:, :LENGTH])

    def effects(self, longest: int = LENGTH) -> Array:
        """Sounds that overlap, each at a level and a place of its own. Those of more than
        `longest` frames are faded out."""
        scene = np.zeros((2, LENGTH), np.float32)
        start = 0
        while start < LENGTH:
            path = pick(self._draw_files(Kind.EFFECTS), self.rng)
            sound = normalised(self._stereo(path, self.rng.uniform(0.7, 1.3)))[:, :LENGTH - start]
            if sound.shape[1] > longest:
                sound = sound[:, :longest] * np.linspace(1.5, 0, longest)
            if not sound[1].any():
                sound = panned(sound[0], self.rng.normal(0, 0.3))
            scene[:, start:start + sound.shape[1]] += sound * self.rng.uniform(0.3, 1)
            start += int(sound.shape[1] * self.rng.uniform(0.3, 1)) + RATE // 10
        return normalised(scene)

    def _draw_files(self, kind: Kind) -> list[Path]:
        sources = [source for source in self._files if source.kind is kind]
        total = sum(source.weight for source in sources)
        chosen = pick(sources, self.rng, [source.weight / total for source in sources])
        return pick(self._files[chosen], self.rng)

    def _stereo(self, path: Path, speed: float) -> Array:
        sound, rate = self._read(path, speed)
        left, right = sound[0], sound[-1]
        return resampled(np.stack([left + right, left - right]) / 2, rate * speed)

    def _read(self, path: Path, speed: float) -> tuple[Array, int]:
        """At most a little more than one stretch needs, from anywhere in the file."""
        def span(frames: int, rate: int) -> tuple[int, int]:
            wanted = int(1.03 * LENGTH * speed * rate / RATE)
            return self.rng.integers(max(1, frames - wanted)), wanted

        if path in self._prompts:
            start, count = span(len(self._prompts[path]), G722_RATE)
            return self._prompts[path][None, start:start + count], G722_RATE
        with soundfile.SoundFile(path) as file:
            start, count = span(file.frames, file.samplerate)
            file.seek(start)
            return file.read(count, "float32", always_2d=True).T, file.samplerate
