"""Trains a model for dialogueenhance. Run it as ./dev train, which builds what it needs."""

import argparse
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import torch

import library
import model_file
import report
from mixtures import any_scene, mix
from preparation import Material, prepare
from training import Run

# The library rounds the weights to bytes.
MOST_MEAN_DIFFERENCE = 0.01


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError
    return float(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev train", description="Trains a dialogue model.",
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("--folder", type=Path, required=True, help="for packages, spectra, checkpoints and models")
    add("--shipped", type=Path, required=True, help="the model to beat")
    add("--seed", type=int, default=1, help="of the mixtures and the first weights")
    add("--steps", type=positive, default=26000, help="each learns from 44 s of sound")
    add("--units", type=int, default=224, choices=model_file.ALLOWED_UNITS, metavar="N",
        help="the size of the network's memory: a multiple of 16")
    add("--hours", type=positive, default=9, help="of speech to prepare, and of backgrounds")
    add("--threads", type=int, default=1, choices=range(1, 257), metavar="N", help="to train on")
    add("--report", type=Path, nargs="*", metavar="MODEL",
        help="only score the shipped model, and any others")
    arguments = parser.parse_args()
    if arguments.seed < 0:
        parser.error("--seed cannot be negative")
    return arguments


def check(run: Run, material: Material) -> None:
    """The network is written twice: here for its gradients, and in the library."""
    run.save()
    rng = np.random.default_rng(0)
    cues = mix([any_scene(material, rng)], rng).cues
    ours = run.network.gains(cues)[0][:, 0].detach().numpy()
    difference = np.abs(library.run_network(run.model_path, cues[:, 0].numpy()) - ours).mean()
    if not difference <= MOST_MEAN_DIFFERENCE:
        raise ValueError(f"the library's gains differ from training's by {difference:g}")


def train(arguments: argparse.Namespace) -> Path:
    """Gives the path of the model."""
    material = prepare(arguments.folder, arguments.seed, arguments.hours)
    run = Run(arguments.folder, arguments.units, arguments.seed)
    check(run, material)
    run.train(material, math.ceil(arguments.steps))
    check(run, material)
    return run.model_path


def main(arguments: argparse.Namespace) -> None:
    torch.set_num_threads(arguments.threads)
    torch.set_flush_denormal(True)
    others = [train(arguments)] if arguments.report is None else arguments.report
    report.print_table([arguments.shipped, *others], arguments.folder / "packages")


if __name__ == "__main__":
    try:
        main(parse_arguments())
    except KeyboardInterrupt:
        sys.exit("train: stopped; the same command resumes from the last checkpoint")
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"train: {error}")
