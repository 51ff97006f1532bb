"""Turns recordings into spectra on disk, so that the training loop decodes nothing."""

import itertools
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import synthesis
import voices
from library import BANDS, RATE, STORED, Array, analyse
from packages import TRAINING, Kind
from players import Players
from recordings import FRAMES, LENGTH, Recordings, normalised, panned, pick


@dataclass
class Takes:
    """Stretches of sound, as library.analyse() gives them."""

    frames: Array  # [take, frame, value]
    powers: Array  # [take, 3, band]


@dataclass
class Material:
    speech: Takes
    backgrounds: Takes
    singers: Takes
    bursts: Takes
    room_tones: Takes


def speech(recordings: Recordings) -> Iterator[Array]:
    rng = recordings.rng
    while True:
        speed = rng.uniform(0.72, 0.9) if rng.random() < 0.3 else rng.uniform(0.9, 1.2)
        talk = recordings.speech(speed)
        if rng.random() < 0.25:
            talk = voices.other_talker(talk, rng)
        voice = panned(synthesis.with_treble(talk, rng) if rng.random() < 0.6 else talk, 0)
        if rng.random() < 0.35:
            voice = synthesis.in_room(voice, 0.2 * 2 ** rng.uniform(0, 2.8), rng.uniform(-18, 10),
                                      rng)
        yield voice


def _any_key(rng: np.random.Generator) -> Array:
    return (np.array([0, 2, 4, 5, 7, 9]) + rng.integers(12)) % 12


def _singer(recordings: Recordings, key: Array, hold: float) -> Array:
    rng = recordings.rng
    song = voices.singer(recordings.speech(rng.uniform(0.85, 1.15)), key, hold, rng)
    placed = panned(synthesis.with_treble(song, rng), rng.normal(0, 0.04))
    return synthesis.in_room(placed, rng.uniform(0.4, 2), rng.uniform(-25, -3), rng)


def singers(recordings: Recordings) -> Iterator[Array]:
    """With no band, and nearly as quick as talk, as in most popular songs."""
    rng = recordings.rng
    while True:
        yield _singer(recordings, _any_key(rng), rng.uniform(0.15, 0.7))


def backgrounds(recordings: Recordings) -> Iterator[Array]:
    rng = recordings.rng
    talkers = deque((recordings.speech() for _ in range(16)), maxlen=16)
    players = Players(recordings.sound_font(), rng)

    def music() -> Array:
        if rng.random() < 0.15:
            return players.band(_any_key(rng))
        sound = recordings.music(2 ** rng.uniform(-0.4, 0.5))
        return synthesis.with_vibrato(sound, rng) if rng.random() < 0.25 else sound

    def accompanied(lead: Callable[[Array], Array]) -> Array:
        band = music()
        return lead(voices.key_of(band)) + band * rng.uniform(0.1, 1.8)

    def crowd() -> Array:
        talkers.append(recordings.speech(rng.uniform(0.8, 1.2)))
        return synthesis.crowd(talkers, rng)

    recipes: list[tuple[float, Callable[[], Array]]] = [
        (0.47, music),
        (0.02, lambda: accompanied(lambda _: synthesis.soloist(rng))),
        (0.09, lambda: accompanied(players.lead)),
        (0.14, lambda: accompanied(lambda key: _singer(recordings, key, rng.uniform(0.5, 1.6)))),
        (0.03, lambda: recordings.music(2 ** rng.uniform(-0.4, 0.5), Kind.SONGS)),
        (0.05, lambda: music() + recordings.effects() * rng.uniform(0.4, 1.5)),
        (0.12, recordings.effects),
        (0.06, crowd),
        (0.02, lambda: synthesis.noise(rng)),
    ]
    while True:
        _, make = pick(recipes, rng, [share for share, _ in recipes])
        yield normalised(make())


def bursts(recordings: Recordings) -> Iterator[Array]:
    """Effects that come and go as words do."""
    while True:
        yield recordings.effects(round(recordings.rng.uniform(0.3, 1.5) * RATE))


def room_tones(recordings: Recordings) -> Iterator[Array]:
    return (synthesis.noise(recordings.rng) for _ in itertools.count())


# How much of each is prepared, in the order of Material.
SHARES = ((speech, 1), (backgrounds, 1), (singers, 1 / 6), (bursts, 1 / 9), (room_tones, 1 / 90))


def takes_of(sounds: Callable[[Recordings], Iterator[Array]], folder: Path, seed: int,
             hours: float) -> Takes:
    """From the folder, if they have been prepared before."""
    name = sounds.__name__
    frames_path, powers_path = (folder / f"{name}-seed{seed}-{hours:g}h.{part}.npy"
                                for part in ("frames", "powers"))
    if not powers_path.exists():
        print(f"Preparing {hours:g} h of {name}", flush=True)
        rng = np.random.default_rng([seed, *name.encode()])
        source = sounds(Recordings(TRAINING, folder / "packages", rng))
        count = max(1, round(hours * 3600 * RATE / LENGTH))
        frames = np.lib.format.open_memmap(frames_path, "w+", np.uint16, (count, FRAMES, STORED))
        powers = np.zeros((count, 3, BANDS), np.float32)
        for index, sound in zip(range(count), source):
            frames[index], powers[index] = analyse(sound)
        frames.flush()
        np.save(powers_path, powers)
    return Takes(np.load(frames_path), np.load(powers_path))


def prepare(folder: Path, seed: int, hours: float) -> Material:
    return Material(*(takes_of(sounds, folder, seed, hours * share) for sounds, share in SHARES))
