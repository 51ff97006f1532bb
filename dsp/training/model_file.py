"""Writes the model file: a header, then every parameter as a 16-bit float."""

import struct
import zlib
from pathlib import Path

import numpy as np
import torch

from library import BANDS
from network import Network

MAGIC = b"SSDIALOG"
VERSION = 2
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
