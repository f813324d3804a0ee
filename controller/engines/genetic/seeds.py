"""The first genomes: lists by latest finish, and modes by prices on the rows."""

import numpy as np

from controller.engines.genetic.encoding import Encoding
from controller.engines.genetic.schedule_kernel import FORWARD, HIRED, LEAST, MODE, MOST
from petri.kernels import Array

_PRICE_ROUNDS = 40


def seed(encoding: Encoding, genomes: Array, rng: np.random.Generator) -> None:
    """Fill the genomes. The first has no noise, the fastest modes that the rows allow, and every hire."""
    net, count, size = encoding.network, len(genomes), encoding.size
    noise = rng.random((count, 1)) * (np.arange(count) > 0)[:, None]
    latest = net.windows[:, 2] + net.windows[:, 3]
    jitter = rng.random((count, size)) * noise * (np.ptp(latest) + 1) * min(0.5, 60 / size)
    genomes[:, FORWARD, :size] = np.argsort(latest + jitter, axis=1, kind="stable")
    least, most = net.hires[:, LEAST], net.hires[:, MOST]
    genomes[:, HIRED, : len(most)] = least + np.round((most - least) * (1 - noise) ** 4)
    genomes[:, MODE, :size] = net.first_mode[:-1]
    if len(net.modes) > size:
        genomes[:, MODE, :size] = _modes(encoding, genomes[:, HIRED, : len(most)], noise, rng)


def _modes(encoding: Encoding, hired: Array, noise: Array, rng: np.random.Generator) -> Array:
    """For each genome, the modes that are best in a random mix of length, load and cost, once the rows have prices."""
    net, count = encoding.network, len(encoding.modes)
    widest = max(map(len, encoding.choices))
    options = np.minimum(net.first_mode[:-1, None] + np.arange(widest), net.first_mode[1:, None] - 1)
    aims = np.array([net.modes[:, 0], encoding.load, net.values[:count, 0]], dtype=float)
    aims /= np.maximum(np.abs(aims).mean(axis=1, keepdims=True), 1e-9)
    mix = rng.dirichlet([0.7, 0.7, 0.7], len(noise))
    mix[0] = 0.5, 0.5, 0.01
    merit = (mix @ aims * (1 + 0.3 * noise * rng.standard_normal((len(noise), count))))[:, options]
    scale = np.maximum(np.abs(net.uses[:count]).sum(axis=0) / count, 1e-9)
    uses, limits = net.uses[:count] / scale, (net.limits - hired @ net.uses[count:]) / scale
    prices, tasks = np.zeros(limits.shape), np.arange(encoding.size)
    best, least = np.zeros((len(noise), encoding.size), dtype=np.int64), np.full(len(noise), np.inf)
    for attempt in range(_PRICE_ROUNDS):
        chosen = options[tasks, (merit + (prices @ uses.T)[:, options]).argmin(axis=2)]
        excess = (uses[chosen].sum(axis=1) - limits) / encoding.size
        broken = np.maximum(excess, 0).sum(axis=1)
        best[broken <= least], least = chosen[broken <= least], np.minimum(broken, least)
        if not prices.any() and not broken.any():
            break
        prices = np.maximum(0, prices + (prices + 0.3) * np.clip(8 * excess, -0.5, 1) * 0.95**attempt)
    return best
