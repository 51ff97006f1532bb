"""Makes other talkers, and singers, of a real talker, by Praat's overlap-add of pitch periods."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from scipy import ndimage, signal

from library import RATE, Array
from recordings import LENGTH, normalised, resampled

WORKING_RATE = 16000
TICK_SECONDS = 0.005
RESYNTHESIS = """
    sound = Read from file: "in.wav"
    whole = To Manipulation: 0.01, 60, 500
    {pitch_tier}
    plusObject: whole
    Replace pitch tier
    Read from file: "DurationTier"
    plusObject: whole
    Replace duration tier
    selectObject: whole
    Get resynthesis (overlap-add)
    Scale peak: 0.9
    Save as WAV file: "out.wav"
"""


def _resynthesised(voice: Array, pitch_tier: str, **tiers: tuple[Array, Array]) -> Array:
    """`pitch_tier` is the script that selects one. It has a file for each of the tiers, which are
    times and values."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        soundfile.write(folder / "in.wav", voice / (2 * np.abs(voice).max()), WORKING_RATE)
        for kind, (times, values) in tiers.items():
            head = f'"ooTextFile"\n"{kind}"\n0 {len(voice) / WORKING_RATE} {len(times)}'
            np.savetxt(folder / kind, np.stack([times, values], 1), "%.4f", header=head,
                       comments="")
        (folder / "script").write_text(RESYNTHESIS.format(pitch_tier=pitch_tier))
        subprocess.run(["praat_nogui", "--no-pref-files", "--run", folder / "script"], check=True)
        result, _ = soundfile.read(folder / "out.wav", dtype="float32")
    return normalised(np.resize(resampled(result, WORKING_RATE), LENGTH))


def other_talker(voice: Array, rng: np.random.Generator) -> Array:
    """With another pitch, a livelier or flatter tune, and a quicker pace."""
    hertz, span = 80 * 2 ** rng.uniform(0, 1.7), rng.uniform(0.7, 1.5)
    return _resynthesised(resampled(voice, RATE, WORKING_RATE), f"""
        Extract pitch tier
        mean = Get mean (points): 0, 0
        Formula: "{hertz} * (self / mean) ^ {span}" """,
                          DurationTier=(np.zeros(1), rng.uniform(0.7, 1, 1)))


def key_of(music: Array) -> Array:
    """The six pitch classes that it uses most, in semitones over 440 Hz."""
    hertz, power = signal.welch(music[0, ::4], RATE / 4, nperseg=4096)
    tonal = (hertz > 150) & (hertz < 2000)
    classes = np.round(12 * np.log2(hertz[tonal] / 440)).astype(int) % 12
    return np.argsort(np.bincount(classes, np.sqrt(power[tonal]), 12))[-6:]


def tune(count: int, key: Array, lowest_hz: float, rng: np.random.Generator) -> Array:
    """Notes of that key, in semitones over 440 Hz, that mostly move by steps."""
    lowest = round(12 * np.log2(lowest_hz / 440))
    scale = np.array([note for note in range(lowest, lowest + 17) if note % 12 in key])
    walk = rng.integers(99) + np.cumsum(rng.choice([-3, -2, -1, -1, 0, 0, 0, 1, 1, 2, 3], count))
    top = len(scale) - 1
    return scale[np.abs(walk % (2 * top) - top)]


def singer(voice: Array, key: Array, hold: float, rng: np.random.Generator) -> Array:
    """Holds each of the talker's vowels on a note of a tune, with slides and vibrato. A hold of 1
    makes most of them two or three times as long."""
    talk = resampled(voice[:round(LENGTH / (1 + hold / 2))], RATE, WORKING_RATE)
    tick = round(TICK_SECONDS * WORKING_RATE)
    low = signal.sosfilt(signal.butter(2, 1500, fs=WORKING_RATE, output="sos"), talk)
    power = np.square(low[:len(low) // tick * tick]).reshape(-1, tick).mean(1)
    level = np.sqrt(ndimage.gaussian_filter1d(power, 4) + 1e-9)
    vowel = np.clip(2.5 * level / (ndimage.maximum_filter1d(level, 41) + 0.1) - 1, 0, 1)
    times = np.arange(len(level)) * TICK_SECONDS
    syllable = np.searchsorted(signal.find_peaks(-level, distance=24)[0], np.arange(len(level)))
    holds = hold * rng.choice([0.5, 1, 1, 2, 2, 4, 7], len(level))
    stretch = 1 + vowel * holds[syllable]
    sung_times = np.cumsum(stretch) * TICK_SECONDS

    # The pitch is drawn in the time of the song, and given to Praat in that of the talk.
    ticks = np.arange(0, sung_times[-1], TICK_SECONDS)
    own = syllable[np.searchsorted(sung_times, ticks)]
    age = ticks - ticks[np.searchsorted(own, own)]
    turns = np.cumsum(np.diff(own * 99 + age // rng.uniform(0.3, 1.2), prepend=0) != 0)
    notes = tune(turns[-1] + 1, key, 100 * 2 ** rng.uniform(0, 1.6), rng)[turns]
    scoop = rng.uniform(0, 1.5) * np.exp(-age / 0.06)
    vibrato = (rng.uniform(-0.2, 0.8) * np.clip(age / 0.3 - 0.3, 0, 1)
               * np.sin(2 * np.pi * rng.uniform(4.5, 7) * ticks))
    drift = ndimage.gaussian_filter1d(rng.normal(0, rng.uniform(0.3, 1.5), len(ticks)), 10)
    pitch = ndimage.gaussian_filter1d(notes - scoop, rng.uniform(2, 8)) + vibrato + drift
    song = _resynthesised(talk, 'Read from file: "PitchTier"',
                          DurationTier=(times[::4], stretch[::4]),
                          PitchTier=(np.interp(ticks, sung_times, times)[::2],
                                     440 * 2 ** (pitch[::2] / 12)))
    # A singer holds the level too, and a record's compressor does the rest.
    loudness = ndimage.uniform_filter1d(np.square(song, dtype=float), RATE // 10)
    return normalised(song * (loudness + 0.03) ** -rng.uniform(0.1, 0.4))
