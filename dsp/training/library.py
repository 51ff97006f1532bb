"""The library's own analysis, cues and network, through library.cpp."""

import ctypes
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_module = ctypes.CDLL(os.environ["SOUNDSTAGE_TRAINING_MODULE"])


def _call(name: str, *arguments: Array | Path | int) -> bool:
    def passed(argument: Array | Path | int) -> object:
        if isinstance(argument, np.ndarray):
            assert argument.flags.c_contiguous
            return ctypes.c_void_p(argument.ctypes.data)
        return bytes(argument) if isinstance(argument, Path) else ctypes.c_size_t(argument)

    function = _module[name]
    function.restype = ctypes.c_bool
    return bool(function(*map(passed, arguments)))


_sizes = np.zeros(6, np.uintp)
_call("describe", _sizes)
RATE, HOP, BANDS, LOW_BANDS, CUES, STORED = map(int, _sizes)
CENTRES_HZ = np.zeros(BANDS, np.float32)
_call("find_centres", CENTRES_HZ)

# How one sound enters a clip. The first two are addresses.
ENTRY = np.dtype([("frames", np.uintp), ("envelope", np.uintp), ("matrix", np.float32, (2, 2)),
                  ("tone", np.float32, BANDS)])


def analyse(sound: Array) -> tuple[Array, Array]:
    """From [mid and side, sample] to the frames that mix() takes, and to the mean powers of mid,
    side and their product as [3, band]."""
    hops = sound.shape[1] // HOP
    frames, sums = np.zeros((hops, STORED), np.float32), np.zeros((3, BANDS), np.float32)
    mid, side = np.ascontiguousarray(sound, np.float32)
    _call("analyse", mid, side, hops, frames, sums)
    return ((frames.view(np.uint32) + 0x8000) >> 16).astype(np.uint16), sums / hops


def mix(entries: Array, frames: int) -> tuple[Array, Array]:
    """From [clip, entry], with the speech first, to the cues as [frame, clip, cue, band], and the
    powers of speech, background and their sum as [frame, clip, 3, mid and side, band]."""
    cues = np.empty((frames, len(entries), CUES, BANDS), np.float32)
    stems = np.empty((frames, len(entries), 3, 2, BANDS), np.float32)
    for clip, own in enumerate(entries):
        _call("mix", own, len(own), frames, len(entries), cues[0, clip], stems[0, clip])
    return cues, stems


def run_network(model: Path, cues: Array) -> Array:
    """From [frame, cue, band] to [frame, mid and side, band]."""
    gains = np.zeros((len(cues), 2, BANDS), np.float32)
    if not _call("run_network", model, np.ascontiguousarray(cues), len(cues), gains):
        raise ValueError(f"the library refuses {model}")
    return gains


def enhance(model: Path, sound: Array, speech_db: float, background_db: float) -> Array:
    """[channel, sample] through dialogueenhance, without its latency."""
    padded = np.pad(sound, ((0, 0), (0, RATE))).astype(np.float32, order="C")
    out, latency = np.zeros_like(padded), np.zeros(1, np.uintp)
    gains = np.array([speech_db, background_db], float)
    if not _call("enhance", model, gains, *padded.shape, padded, out, latency):
        raise ValueError(f"the library refuses {model}")
    return out[:, int(latency[0]):][:, :sound.shape[1]]
