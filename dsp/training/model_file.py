"""Reads and writes the model file: a header, then every parameter as a 16-bit float."""

import struct
import zlib
from pathlib import Path

import numpy as np
import torch

from features import BANDS
from network import Network

MAGIC = b"SSDIALOG"
VERSION = 1
ALLOWED_UNITS = range(16, 257, 16)
HEADER = struct.Struct("<8s4I")  # magic, version, bands, units, CRC-32 of the parameters


def write(network: Network, path: Path) -> None:
    values = torch.nn.utils.parameters_to_vector(network.layers.parameters())
    rounded = values.detach().numpy().astype("<f2")
    if not np.isfinite(rounded).all():
        raise ValueError("the training diverged: some parameters are not finite")
    body = rounded.tobytes()
    partial = path.with_suffix(".part")
    partial.write_bytes(HEADER.pack(MAGIC, VERSION, BANDS, network.units, zlib.crc32(body)) + body)
    partial.replace(path)


def read(path: Path) -> Network:
    data = path.read_bytes()
    if len(data) < HEADER.size or not data.startswith(MAGIC):
        raise ValueError(f"{path} is not a dialogue model")
    _, version, bands, units, checksum = HEADER.unpack_from(data)
    if (version, bands) != (VERSION, BANDS) or units not in ALLOWED_UNITS:
        raise ValueError(f"{path} has version {version}, {bands} bands and {units} units, "
                         "which this program cannot read")
    network, body = Network(units), data[HEADER.size:]
    size = 2 * sum(parameter.numel() for parameter in network.layers.parameters())
    if len(body) != size or zlib.crc32(body) != checksum:
        raise ValueError(f"{path} is truncated or damaged")
    values = torch.from_numpy(np.frombuffer(body, "<f2").astype(np.float32))
    torch.nn.utils.vector_to_parameters(values, network.layers.parameters())
    return network
