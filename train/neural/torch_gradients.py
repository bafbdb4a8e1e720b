"""Backpropagation by torch, for training from nothing and for GPUs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import torch
from torch.nn import functional

from ...core.arrays import Floats
from ...core.errors import InputError
from ...voice.neural.layers import NORM_EPSILON, Array, Shapes
from .batches import Batch, SegmentOperations


class TorchOperations(SegmentOperations):
    def linear(self, inputs: Array, matrix: Array, bias: Array) -> Array:
        return torch.addmm(bias, torch.as_tensor(inputs).to(matrix), matrix)

    def normalised(self, inputs: Array) -> Array:
        return functional.layer_norm(inputs, inputs.shape[1:], eps=NORM_EPSILON)

    def dilated_taps(self, inputs: Array, dilation: int) -> Array:
        n_steps, own = len(inputs), np.pad(self.segments, dilation, constant_values=-1)
        padded = functional.pad(inputs, (0, 0, dilation, dilation))
        before, after = (
            padded[start : start + n_steps]
            * torch.as_tensor(own[start : start + n_steps, None] == self.segments[:, None]).to(
                inputs
            )
            for start in (0, 2 * dilation)
        )
        return torch.cat([before, inputs, after], dim=1)

    def relu(self, inputs: Array) -> Array:
        # Torch's own generator is shared by all threads, so its draws would depend on their race.
        if not (dropout := self.draw_dropout(inputs.shape)):
            return torch.relu(inputs)
        is_kept, gain = dropout
        return torch.relu(inputs) * torch.as_tensor(is_kept.view(np.uint8)).to(inputs).mul_(gain)


@dataclass(frozen=True)
class TorchDifferentiator:
    device: str
    precision: torch.dtype = torch.float32

    def __call__(self, batch: Batch, weights: Mapping[str, Floats], trained: Shapes) -> Floats:
        # These two are each thread's own. One thread keeps a sum's order on any machine, and
        # numbers too small for full precision are a hundred times slower.
        torch.set_num_threads(1)
        torch.set_flush_denormal(True)
        tensors = {
            name: torch.tensor(own, dtype=self.precision, device=self.device)
            for name, own in weights.items()
        }
        leaves = [tensors[name].requires_grad_() for name in trained]
        outputs = batch.forward(tensors, TorchOperations)
        slopes = batch.loss(outputs.detach().float().cpu().numpy())[1]
        gradients = torch.autograd.grad(outputs, leaves, torch.as_tensor(slopes).to(outputs))
        return np.asarray(torch.cat([own.ravel() for own in gradients]).float().cpu())


def choose_device(wanted: str) -> str:
    found = {"cuda": torch.cuda.is_available(), "mps": torch.backends.mps.is_available()}
    # Apple's GPU is slower than its CPU on networks this small, so it must be asked for.
    if wanted == "auto":
        return "cuda" if found["cuda"] else "cpu"
    if not found.get(wanted, True):
        raise InputError(f"torch finds no {wanted} device. Set the recipe's `device` to auto.")
    return wanted
