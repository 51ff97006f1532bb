"""What recordings lack: rooms, treble, crowds, soloists and noise, as [mid and side, sample]."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, signal

from library import RATE, Array
from recordings import LENGTH, normalised, panned, pick

SIBILANTS = signal.butter(2, [4500, 7500], "band", fs=RATE, output="sos").astype(np.float32)


def in_room(sound: Array, seconds: float, wet_db: float, rng: np.random.Generator) -> Array:
    """Adds reflections that thicken to a tail, which falls by 60 dB in that time. Its treble falls
    faster. Microphones that are close together hear less of it in the side."""
    time = np.arange(int(seconds * RATE)) / RATE
    decay = 1e-3 ** (time / seconds)
    density = np.minimum(1, (time / rng.uniform(0.01, 0.15)) ** 2)
    tail = (rng.standard_normal((2, len(time))) * (rng.random((2, len(time))) < density)
            / np.sqrt(density + 0.01) * decay * (time > rng.uniform(0.001, 0.02)))
    dull = signal.lfilter([0.2], [1, -0.8], tail)
    tail = dull + (tail - dull) * decay ** rng.uniform(0, 1)
    tail[1] *= min(1, rng.uniform(0.3, 1.6))
    wet = signal.fftconvolve(sound[:1], tail.astype(np.float32), axes=1)[:, :LENGTH]
    return normalised(normalised(sound) + normalised(wet) * 10 ** (wet_db / 20))


def with_treble(voice: Array, rng: np.random.Generator) -> Array:
    """Most of the talk was recorded at 16 kHz. This carries its hiss on into the octave above."""
    above = signal.butter(3, [7000, rng.uniform(10000, 18000)], "band", fs=RATE, output="sos")
    hiss = signal.sosfilt(SIBILANTS, voice) * rng.standard_normal(len(voice), np.float32)
    return voice + signal.sosfilt(above.astype(np.float32), hiss) * rng.uniform(0.4, 2)


def crowd(voices: Sequence[Array], rng: np.random.Generator) -> Array:
    """From 12 to 30 talkers all round a hall."""
    babble = np.zeros((2, LENGTH), np.float32)
    for _ in range(rng.integers(12, 31)):
        voice = np.roll(pick(voices, rng), rng.integers(LENGTH))
        babble += panned(voice, rng.uniform(-0.8, 0.8)) * rng.uniform(0.5, 1)
    return in_room(babble, rng.uniform(0.5, 1.5), rng.uniform(-6, 6), rng)


def with_vibrato(sound: Array, rng: np.random.Generator) -> Array:
    """Most of the music is played by samplers, whose pitch is steadier than any player's."""
    time = np.arange(LENGTH) / RATE
    hertz = rng.uniform(4, 7)
    swell = np.interp(time, np.linspace(0, time[-1], 16), rng.uniform(0, 0.012, 16))
    read_at = time + swell * np.sin(2 * np.pi * hertz * time) / (2 * np.pi * hertz)
    return normalised(np.stack([np.interp(read_at, time, channel) for channel in sound]))


def soloist(rng: np.random.Generator) -> Array:
    """A bowed or blown melody, which slides between notes as a voice does, but keeps its tone."""
    lengths = rng.uniform(0.1, 0.35) * rng.choice([1, 1, 1, 2, 2, 4, 6], 100)
    lowest_hz = 70 * 2 ** rng.uniform(0, 3)
    ticks = np.arange(0, LENGTH / RATE, 0.005)
    note = np.searchsorted(np.cumsum(lengths), ticks)

    def glide(values: Array, seconds: float) -> Array:
        keep = np.exp(-0.005 / seconds)
        smooth = signal.lfilter([1 - keep], [1, -keep], values - values[0]) + values[0]
        return np.interp(np.arange(LENGTH) / RATE, ticks, smooth)

    vibrato = rng.uniform(0, 0.02) * np.sin(2 * np.pi * rng.uniform(4.5, 7) * ticks)
    pitch = lowest_hz * 2 ** (rng.integers(15, size=100)[note] / 12) * (1 + vibrato)
    level = (rng.uniform(0.4, 1, 100) * (rng.random(100) > 0.12))[note]
    level *= np.exp(-(ticks - (np.cumsum(lengths) - lengths)[note]) * rng.uniform(0, 2))

    harmonics = np.arange(1, min(40, int(8000 / lowest_hz)))
    heights = harmonics ** -rng.uniform(0.5, 2) * np.exp(rng.normal(0, 0.6, len(harmonics)))
    cycle = fft.irfft(np.append(0, heights * np.exp(6.3j * rng.random(len(harmonics)))), 8192)
    phase = np.cumsum(glide(pitch, rng.uniform(0.003, 0.04))) / RATE % 1
    tone = cycle[(phase * 8191).astype(int)] * glide(level, rng.uniform(0.005, 0.06))
    return in_room(panned(tone, rng.normal(0, 0.2)), rng.uniform(0.5, 2), rng.uniform(-15, 3), rng)


def noise(rng: np.random.Generator) -> Array:
    """Anything from hiss to rumble, steady or swelling like wind."""
    hertz = np.maximum(fft.rfftfreq(LENGTH, 1 / RATE), 40)
    white = rng.standard_normal((2, 2 * len(hertz))).view(np.complex128)
    swell = rng.normal(0, rng.choice([0, 0.5]), 12)
    level = np.exp(np.interp(np.linspace(0, 11, LENGTH), np.arange(12), swell))
    return normalised(fft.irfft(white * hertz ** -rng.uniform(0, 1.1)) * level)
