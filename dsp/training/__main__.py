"""Trains a model for dialogueenhance. Run it as ./dev train, which builds what it needs."""

import argparse
import math
import subprocess
import sys
from pathlib import Path

import torch

import model_file
import probe
import report
from network import Network
from packages import HELD_OUT, TRAINING
from preparation import prepare
from training import Run

HELD_OUT_HOURS = 0.3
HELD_OUT_SEED = 1


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError
    return float(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev train", description="Trains a dialogue model.",
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("--folder", type=Path, required=True, help="for packages, spectra, checkpoints and models")
    add("--probe", type=Path, required=True, help="the program that runs the library's network")
    add("--shipped", type=Path, required=True, help="the model to beat")
    add("--seed", type=int, default=1, help="of the mixtures and the first weights")
    add("--steps", type=positive, default=30000, help="each learns from 44 s of sound")
    add("--units", type=int, default=192, choices=model_file.ALLOWED_UNITS, metavar="N",
        help="the size of the network's memory: a multiple of 16")
    add("--hours", type=positive, default=6, help="of speech to prepare, and of backgrounds")
    add("--threads", type=int, default=1, choices=range(1, 257), metavar="N", help="to train on")
    add("--permissive", action="store_true", help="use no recording that is under the GPL")
    add("--report", type=Path, metavar="MODEL", help="only score that model")
    arguments = parser.parse_args()
    if arguments.seed < 0:
        parser.error("--seed cannot be negative")
    return arguments


def train(arguments: argparse.Namespace) -> Path:
    """Gives the path of the model."""
    sources = [source for source in TRAINING if source.permissive or not arguments.permissive]
    name = f"{'permissive' if arguments.permissive else 'all'}-seed{arguments.seed}"
    folder = arguments.folder / name
    voices, backgrounds = prepare(sources, arguments.folder / "packages", folder, arguments.seed,
                                  arguments.hours)
    run = Run(folder, arguments.units, arguments.seed)
    run.train(voices, backgrounds, math.ceil(arguments.steps))
    probe.check(arguments.probe, run.network)
    return run.model_path


def main(arguments: argparse.Namespace) -> None:
    torch.set_num_threads(arguments.threads)
    torch.set_flush_denormal(True)
    probe.check(arguments.probe, Network(arguments.units))
    paths = [arguments.report] if arguments.report else [arguments.shipped, train(arguments)]
    networks = [model_file.read(path) for path in paths]

    held_out = prepare(HELD_OUT, arguments.folder / "packages", arguments.folder / "held-out",
                       HELD_OUT_SEED, HELD_OUT_HOURS)
    for path, network in zip(paths, networks):
        print(f"\n{path}\n{report.formatted(report.scores(network, *held_out))}")
    if not arguments.report:
        print(f"\nIf the second is the better one, copy it to {arguments.shipped}")


if __name__ == "__main__":
    try:
        main(parse_arguments())
    except KeyboardInterrupt:
        sys.exit("train: stopped; the same command resumes from the last checkpoint")
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"train: {error}")
