"""Keller Jordan's Muon for the matrices, and Adam for the biases."""

from typing import Any

import torch

MOMENTUM = 0.92
WEIGHT_DECAY = 0.05


def _orthogonalised(matrix: torch.Tensor) -> torch.Tensor:
    """Brings every singular value near 1, by Muon's quintic Newton-Schulz iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(4):
        gram = matrix @ matrix.T
        polynomial = torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
        matrix = torch.addmm(matrix, polynomial, matrix, beta=3.4445)
    return matrix


class Optimiser:
    def __init__(self, layers: torch.nn.Module) -> None:
        self._layers = layers
        self._matrices = [p for p in layers.parameters() if p.dim() == 2]
        self._momenta = [torch.zeros_like(matrix) for matrix in self._matrices]
        self._adam = torch.optim.Adam([p for p in layers.parameters() if p.dim() == 1])

    def step(self, loss: torch.Tensor, rate: float) -> None:
        self._layers.zero_grad(set_to_none=True)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self._layers.parameters(), 5, error_if_nonfinite=True)
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()
        with torch.no_grad():
            for matrix, momentum in zip(self._matrices, self._momenta):
                assert matrix.grad is not None
                momentum.mul_(MOMENTUM).add_(matrix.grad)
                direction = _orthogonalised(matrix.grad + MOMENTUM * momentum)
                # The factor makes a step about as long as Adam's, so that one rate serves both.
                matrix.mul_(1 - rate * WEIGHT_DECAY)
                matrix.sub_(direction, alpha=rate * 0.2 * max(matrix.shape) ** 0.5)

    def state(self) -> dict[str, Any]:
        return {"momenta": self._momenta, "adam": self._adam.state_dict()}

    def restore(self, state: dict[str, Any]) -> None:
        self._momenta = state["momenta"]
        self._adam.load_state_dict(state["adam"])
