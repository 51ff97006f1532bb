"""Judges models through the library, on recordings that training never uses."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import torch
from scipy import signal

import synthesis
from library import RATE, Array, enhance
from loss import likeness
from packages import HELD_OUT, Kind
from recordings import LENGTH, Recordings, normalised, panned

CLIPS = 24
LEVEL = 0.03
SETTLED = np.s_[:, RATE:]
WITHOUT_BASS = signal.butter(2, 100, "high", fs=RATE, output="sos")

Figure = Callable[[Path], str]


def estoi(heard: Array, clean: Array) -> float:
    """Jensen and Taal's measure of intelligibility, on the sum of the channels."""
    hertz, _, spectra = signal.spectrogram(
        signal.resample_poly([heard.sum(0), clean.sum(0)], 10000, RATE, axis=1), 10000, "hann", 256,
        128, 512, detrend=False)
    power = spectra[1].sum(0)
    thirds = np.round(3 * np.log2((hertz + 1) / 150)) == np.arange(15)[:, None]
    spoken = spectra[..., power > 1e-4 * power.max()]
    envelopes = torch.tensor(np.sqrt(thirds @ spoken / power.mean()))
    found, true = envelopes.unfold(2, 30, 1).permute(0, 3, 1, 2)
    return float(likeness(found, true).mean())


def _sdr(heard: Array, clean: Array) -> float:
    """In dB, whatever the scale."""
    wanted = clean * np.vdot(heard, clean) / np.vdot(clean, clean)
    return float(10 * np.log10(np.square(wanted).sum() / np.square(heard - wanted).sum()))


def _channels(mid_side: Array, mono: bool = False) -> Array:
    """At one loudness."""
    mid, side = mid_side
    sound = mid[None] if mono else np.stack([mid + side, mid - side])
    return LEVEL * sound / np.sqrt(np.square(signal.sosfilt(WITHOUT_BASS, sound)).sum() / LENGTH)


def _isolation(scenes: list[tuple[Array, Array]], mono: bool = False) -> Figure:
    def improvement(model: Path, speech: Array, background: Array) -> list[float]:
        mixed = speech + background
        found = enhance(model, mixed, 0, -60)
        return [measure(found[SETTLED], speech[SETTLED]) - measure(mixed[SETTLED], speech[SETTLED])
                for measure in (_sdr, estoi)]

    def figure(model: Path) -> str:
        sdr, intelligibility = np.mean([improvement(model, _channels(speech, mono),
                                                    _channels(background, mono))
                                        for speech, background in scenes], 0)
        return f"{sdr:.1f} dB, {100 * intelligibility:.0f}"

    return figure


def _rise(sounds: list[Array], span: slice = slice(RATE, None)) -> Figure:
    def figure(model: Path) -> str:
        rises = [10 * np.log10(np.square(enhance(model, sound, 9, 0)[:, span]).sum()
                               / np.square(sound[:, span]).sum())
                 for sound in map(_channels, sounds)]
        return f"{np.mean(rises):.1f} dB, at most {max(rises):.1f}"

    return figure


def _rows(recordings: Recordings) -> Iterator[tuple[str, Figure]]:
    def some(make: Callable[[], Array]) -> list[Array]:
        return [make() for _ in range(CLIPS)]

    talk = some(recordings.speech)
    speech = [panned(voice, 0) for voice in talk]
    music, effects = some(recordings.music), some(recordings.effects)
    songs = some(lambda: recordings.music(kind=Kind.SONGS))
    crowds = some(lambda: synthesis.crowd(talk, recordings.rng))
    in_rooms = [normalised(signal.fftconvolve(voice[None], recordings.room(), axes=1)[:, :LENGTH])
                for voice in talk]
    yield "Talk over music", _isolation(list(zip(speech, music)))
    yield "The same in mono", _isolation(list(zip(speech, music)), mono=True)
    yield "Talk over songs", _isolation(list(zip(speech, songs)))
    yield "Talk over effects", _isolation(list(zip(speech, effects)))
    yield "Talk over a crowd", _isolation(list(zip(speech, crowds)))
    yield "Talk in measured halls, over music", _isolation(list(zip(in_rooms, music)))
    yield "Songs alone", _rise(songs)
    yield "Effects alone", _rise(effects)
    seconds = np.arange(LENGTH) / RATE
    entries = [voice * (seconds < 3) + band * (seconds >= 4) for voice, band in zip(speech, music)]
    yield "The first 400 ms of music after talk", _rise(entries, slice(4 * RATE, 44 * RATE // 10))


def print_table(models: Sequence[Path], packages: Path) -> None:
    print("|  | " + " | ".join(map(str, models)) + " |\n" + "|---" * (len(models) + 1) + "|")
    for name, figure in _rows(Recordings(HELD_OUT, packages, np.random.default_rng(1))):
        print(f"| {name} | " + " | ".join(map(figure, models)) + " |", flush=True)
