"""What the packages lack: rooms, crowds, singers, soloists and noise, as [mid and side, sample]."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, signal

from features import RATE, Array
from recordings import LENGTH, normalised, panned, pick

# The first three formants of five vowels, in hertz.
VOWELS = np.array([[730, 1090, 2440], [530, 1840, 2480], [270, 2290, 3010], [570, 840, 2410],
                   [300, 870, 2240]])


def in_room(sound: Array, seconds: float, wet_db: float,
            rng: np.random.Generator) -> Array:
    """Adds a diffuse tail that falls by 60 dB in that time, with its treble damped."""
    time = np.arange(int(seconds * RATE)) / RATE
    tail = rng.standard_normal((2, len(time))) * 1e-3 ** (time / seconds)
    tail = signal.lfilter([1], [1, -rng.uniform(0.3, 0.85)], tail * (time > 0.008))
    wet = signal.fftconvolve(sound[:1], tail.astype(np.float32), axes=1)[:, :LENGTH]
    return normalised(normalised(sound) + normalised(wet) * 10 ** (wet_db / 20))


def crowd(voices: Sequence[Array], rng: np.random.Generator) -> Array:
    """From 12 to 30 talkers all round a hall."""
    babble = np.zeros((2, LENGTH), np.float32)
    for _ in range(rng.integers(12, 31)):
        voice = np.roll(pick(voices, rng), rng.integers(LENGTH))
        babble += panned(voice, rng.uniform(-0.8, 0.8)) * rng.uniform(0.5, 1)
    return in_room(babble, rng.uniform(0.5, 1.5), rng.uniform(-6, 6), rng)


def singing(rng: np.random.Generator) -> Array:
    """A melody of held vowels with vibrato: a sawtooth through three formants."""
    lowest_hz, vibrato_hz = 100 * 2 ** rng.uniform(0, 1.8), rng.uniform(4.5, 7)
    vibrato_depth, tract = rng.uniform(0, 0.04), rng.uniform(0.95, 1.25)
    notes: list[Array] = []
    while sum(map(len, notes)) < LENGTH:
        time = np.arange(int(rng.uniform(0.3, 1.6) * RATE)) / RATE
        pitch = lowest_hz * 2 ** (rng.integers(13) / 12) * (
            1 + vibrato_depth * np.sin(2 * np.pi * vibrato_hz * time)
            + rng.normal(0, 0.03) * np.exp(-time / 0.05))
        note = np.cumsum(pitch / RATE) % 1 - 0.5 + rng.normal(0, 0.01, len(time))
        note = np.diff(note, prepend=note[0])
        for formant_hz in rng.choice(VOWELS) * tract:
            radius = np.exp(-np.pi * (70 + 0.04 * formant_hz) / RATE)
            cosine = np.cos(2 * np.pi * formant_hz / RATE)
            note = signal.lfilter([1], [1, -2 * radius * cosine, radius ** 2], note)
        envelope = np.minimum(1, np.minimum(time, time[::-1]) / rng.uniform(0.02, 0.15))
        notes.append(normalised(note / np.abs(note).max() * envelope) * rng.uniform(0.5, 1))
    voice = panned(np.concatenate(notes)[:LENGTH], rng.normal(0, 0.1))
    return in_room(voice, rng.uniform(0.6, 1.8), rng.uniform(-15, 0), rng)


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
