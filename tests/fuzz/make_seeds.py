#!/usr/bin/python3
"""Writes the seeds that are not text: make_seeds.py FOLDER, into a folder in it for each fuzzer."""

import sys
from pathlib import Path
from struct import pack

ROOT = Path(__file__).resolve().parents[2]
PCM_GUID = bytes.fromhex("0100000000001000800000aa00389b71")
B_FORMAT_GUID = bytes.fromhex("010000002107d3118644c8c1ca000000")
WAVE64_GUID = bytes.fromhex("f3acd3118cd100c04f8edb8a")
AUDIO = bytes(range(1, 49))


def chunk(name: bytes, body: bytes, order: str = "<") -> bytes:
    return name + pack(order + "I", len(body)) + body + bytes(len(body) % 2)


def box(name: bytes, *parts: bytes) -> bytes:
    return pack(">I", 8 + sum(map(len, parts))) + name + b"".join(parts)


def wave_format(channels: int, bits: int = 16, coding: int = 1, more: bytes = b"") -> bytes:
    frame = channels * bits // 8
    return pack("<HHIIHH", coding, channels, 48000, 48000 * frame, frame, bits) + more


def extensible(channels: int, mask: int, guid: bytes = PCM_GUID) -> bytes:
    return wave_format(channels, 32, 0xfffe, pack("<HHI", 22, 24, mask) + guid)


def wave(form: bytes, *more: bytes, audio: bytes = AUDIO) -> bytes:
    return chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", form) + chunk(b"data", audio) + b"".join(more))


def ixml(element: str, *values: str) -> bytes:
    tracks = "".join(f"<TRACK><INTERLEAVE_INDEX>{place}</INTERLEAVE_INDEX>"
                     f"<{element}>{value}</{element}></TRACK>"
                     for place, value in enumerate(values, 1))
    return chunk(b"iXML", f"<NOTE>a &amp; b</NOTE><TRACK_LIST>{tracks}</TRACK_LIST>".encode())


def chna(*tracks: tuple[int, int]) -> bytes:
    """Each track is the number of its format and of its pack."""
    entries = (pack("<H", place) + f"ATU_{place:08x}AT_{form:08x}_01AP_{group:08x}\0".encode()
               for place, (form, group) in enumerate(tracks, 1))
    return chunk(b"chna", pack("<HH", len(tracks), len(tracks)) + b"".join(entries))


def wave64() -> bytes:
    chunks = b"".join(name + WAVE64_GUID + pack("<Q", 24 + len(body)) + body
                      for name, body in ((b"fmt ", extensible(6, 0x3f)), (b"data", AUDIO)))
    return b"riff" + bytes(12) + pack("<Q", 40 + len(chunks)) + b"wave" + WAVE64_GUID + chunks


def labelled_layout(*labels: int) -> bytes:
    return pack(">III", 0, 0, len(labels)) + b"".join(pack(">I16x", each) for each in labels)


def caf(channels: int, *more: tuple[bytes, bytes]) -> bytes:
    description = pack(">d4s5I", 48000, b"lpcm", 0, 2 * channels, 1, channels, 16)
    return b"caff\0\1\0\0" + b"".join(
        name + pack(">Q", len(body)) + body
        for name, body in ((b"desc", description), *more, (b"data", bytes(4) + AUDIO)))


def aiff() -> bytes:
    chunks = ((b"COMM", pack(">HIH10x", 6, 4, 16)), (b"CHAN", pack(">HHII", 123, 6, 0, 0)),
              (b"SSND", bytes(8) + AUDIO))
    return chunk(b"FORM", b"AIFF" + b"".join(chunk(*each, ">") for each in chunks), ">")


def mp4(codec: bytes, *boxes: bytes, fragmented: bool = False) -> bytes:
    tables = box(b"stbl", box(b"stsd", pack(">II", 0, 1), box(codec, bytes(28), *boxes)),
                 box(b"stts", pack(">4I", 0, 1, 4, 1024)))
    places = box(b"dinf", box(b"dref", pack(">II", 0, 1), box(b"url ", pack(">I", 1))))
    track = box(b"trak", box(b"tkhd", pack(">12xI", 1)), box(b"udta", box(b"name", b"Music")),
                box(b"mdia", box(b"hdlr", bytes(8), b"soun"), box(b"minf", places, tables)))
    movie = box(b"moov", track, box(b"mvex")) + box(b"moof") if fragmented else box(b"moov", track)
    return box(b"ftyp", b"isom") + movie + box(b"mdat", AUDIO)


def headers() -> list[bytes]:
    own_speaker = b'<a audioChannelFormatID="AC_00011001"><speakerLabel>U+045</speakerLabel>'
    sizes = chunk(b"ds64", pack("<QQQI", 120, len(AUDIO), 12, 0))
    asf_properties = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365") + pack("<Q16xQ44x", 92, 122)
    return [
        wave(extensible(10, 0x63f), chunk(b"bext", bytes(16))),
        wave(extensible(4, 0, B_FORMAT_GUID)),
        wave(wave_format(4), ixml("NAME", *"WYZX")),
        wave(wave_format(4), ixml("NAME", "FLU", "FRD", "BLD", "BRU")),
        wave(wave_format(4), ixml("FUNCTION", *(f"ACN{n}-FOA" for n in range(4)))),
        wave(wave_format(4), ixml("FUNCTION", "L-5.1", "R-5.1", "L-MIX", "R-MIX")),
        wave(wave_format(4), chna(*((0x40201 + n, 0x40021) for n in range(4)))),
        wave(wave_format(4), chunk(b"axml", own_speaker), chna(
            (0x10001, 0x10009), (0x10002, 0x10009), (0x11001, 0x10009), (0x31001, 0x31001))),
        b"RF64\xff\xff\xff\xffWAVE" + sizes + wave(wave_format(2))[12:],
        chunk(b"RIFX", b"WAVE" + chunk(b"fmt ", bytes(16), ">") + chunk(b"data", AUDIO, ">"), ">"),
        wave64(),
        aiff(),
        caf(4, (b"chan", labelled_layout(200, 201, 202, 203)),
            (b"pakt", pack(">QQII", 1, 9, 2, 1))),
        caf(3, (b"chan", pack(">HHII", 1, 0, 7, 0))),
        caf(3, (b"uuid", b"IEM.AT/AMBIX/XML" + pack(">II4f", 4, 1, 1, 0, 0, 0.5))),
        mp4(b"mp4a", box(b"SA3D", pack(">HIHI4I", 0, 1, 0, 4, 0, 1, 2, 3))),
        mp4(b"ipcm", box(b"pcmC", bytes([0, 0, 0, 0, 1, 24])),
            box(b"chnl", bytes([0, 0, 0, 0, 1, 0, 0, 1, 126, 0, 110, 30]))),
        mp4(b"ec-3", box(b"chnl", bytes([1, 0, 0, 0, 16, 6, 6, 1, 0, 0, 0, 0, 0, 0, 0, 4]))),
        mp4(b"sowt", box(b"chan", bytes(4), labelled_layout(1, 2, 3)), fragmented=True),
        chunk(b"RIFF", b"AVI " + AUDIO) + chunk(b"RIFF", b"AVIX"),
        bytes.fromhex("1a45dfa3 80 18538067 b0") + AUDIO,
        bytes.fromhex("3026b275") + bytes(26) + asf_properties,
        bytes.fromhex("060e2b34020501010d0102010102 0400 83000058") + pack(">24xQ", 32),
        b".snd" + pack(">5I", 24, len(AUDIO), 3, 48000, 2) + AUDIO,
        b"FLV\1\4" + pack(">II", 9, 0) + b"\x08\0\0\1" + bytes(8) + pack(">I", 12),
    ]


def hesuvi() -> list[bytes]:
    ramp = [n / 32 for n in range(28)]
    return [
        wave(wave_format(14), audio=bytes(range(56))),
        wave(wave_format(7, 24), audio=bytes(range(42))),
        wave(extensible(14, 0), audio=bytes(range(112))),
        wave(wave_format(14, 32, 3), audio=pack("<28f", *ramp)),
        wave(wave_format(7, 64, 3), audio=pack("<28d", *ramp)),
    ]


def models() -> list[bytes]:
    return [(ROOT / "dsp/speech/model/dialogue.model").read_bytes()[:256]]


if __name__ == "__main__":
    for seeds in (headers, hesuvi, models):
        folder = Path(sys.argv[1]) / seeds.__name__
        folder.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds()):
            (folder / f"seed-{number}").write_bytes(seed)
