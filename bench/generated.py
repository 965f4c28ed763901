"""The benchmark's data, made from a seed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.stats import rankdata

Array = NDArray[Any]

SIDE = 256
PATCH = 12
GROUPS = 8
GROUP_SIZE = 256


def texture(kind: int, rng: np.random.Generator) -> Array:
    """Noise in a band of directions and frequencies that depend on kind, with its edges sharpened."""
    fy, fx = np.meshgrid(*2 * [np.fft.fftfreq(SIDE, 1.0)], indexing="ij")
    radius, angle = np.hypot(fx, fy), np.arctan2(fy, fx)
    band = np.exp(-np.sin(angle - np.pi * kind / GROUPS) ** 2 / 0.3) / (0.02 + np.abs(radius - 0.05 * (1 + kind % 3)))
    field = np.fft.ifft2(np.fft.fft2(rng.standard_normal((SIDE, SIDE))) * band * np.exp(-8 * radius)).real
    return np.asarray(0.35 * np.tanh(1.5 * field / field.std()))


def patches(image: Array, count: int, rng: np.random.Generator) -> Array:
    corners = rng.integers(SIDE - PATCH, size=(count, 2))
    return np.array([image[y:y + PATCH, x:x + PATCH].ravel() for y, x in corners], np.float32)


def coding_problem(signals: int) -> tuple[Array, Array]:
    """Patches of the sum of two textures, and a group of unit-norm patches from each of eight."""
    rng = np.random.default_rng(1)
    atoms = np.concatenate([patches(texture(kind, rng), GROUP_SIZE, rng) for kind in range(GROUPS)])
    atoms /= np.linalg.norm(atoms, axis=1, keepdims=True)
    return patches(texture(1, rng) + texture(5, rng), signals, rng), atoms


def discs(side: int, waves: list[float], rng: np.random.Generator) -> Array:
    """Overlapping discs in 0..1, each shaded by a wave whose frequency is about one of waves."""
    y, x = np.mgrid[:side, :side]
    picture = np.full((side, side), 0.5)
    for radius in np.geomspace(90, 6, 60 * (side // SIDE) ** 2):
        (cy, cx), (ky, kx) = rng.uniform(0, side, 2), rng.normal(0, rng.choice(waves), 2)
        cover = np.clip(radius - np.hypot(y - cy, x - cx), 0, 1)
        picture += cover * (rng.uniform(0.2, 0.8) + 0.15 * np.sin(ky * y + kx * x) - picture)
    return picture


def damaged_picture() -> tuple[Array, Array]:
    """An 8-bit picture of overlapping discs, some shaded and some striped, and a mask of half its pixels."""
    rng = np.random.default_rng(2)
    return np.rint(255 * discs(SIDE, [0.02, 0.6], rng)).astype(np.uint8), rng.random((SIDE, SIDE)) < 0.5


def halftoned(picture: Array) -> Array:
    """A print of round dots, 6 pixels apart at 45 degrees, through a scanner's blur."""
    fine = 4
    y, x = np.mgrid[:fine * len(picture), :fine * len(picture)] * 2 * np.pi / (6 * fine * np.sqrt(2))
    spot = np.cos(x + y) + np.cos(x - y)
    thresholds = rankdata(spot).reshape(spot.shape) / spot.size
    paper = np.kron(picture, np.ones((fine, fine))) > thresholds
    return np.asarray(gaussian_filter(paper.reshape(len(picture), fine, -1, fine).mean((1, 3)), 0.7))


def embossed(picture: Array) -> Array:
    """The picture on paper with a honeycomb of glints, which show most in the shadows."""
    y, x = np.indices(picture.shape)
    glints = np.exp(sum(np.cos(0.7 * (x * np.cos(turn) + y * np.sin(turn))) for turn in 0.3 + np.arange(3) * np.pi / 3))
    return np.asarray(picture + 0.08 * (1 - picture) * (glints - glints.mean()) / glints.std())


def striped(picture: Array) -> Array:
    """The picture through a sensor whose columns differ in gain and offset."""
    gains, offsets = np.random.default_rng(4).normal(0, 0.03, (2, picture.shape[1]))
    return np.asarray(picture * (1 + gains) + offsets)


def wide_holes() -> tuple[Array, Array]:
    """An 8-bit texture, and a mask of nine discs that are 32 pixels wide."""
    y, x = np.mgrid[:SIDE, :SIDE] % (SIDE // 3) - SIDE // 6
    return np.rint(255 * (0.5 + texture(1, np.random.default_rng(5)))).astype(np.uint8), np.hypot(y, x) < 16
