"""The benchmark's data, made from a seed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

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


def damaged_picture() -> tuple[Array, Array]:
    """An 8-bit picture of overlapping discs, some shaded and some striped, and a mask of half its pixels."""
    rng = np.random.default_rng(2)
    y, x = np.mgrid[:SIDE, :SIDE]
    picture = np.full((SIDE, SIDE), 0.5)
    for radius in np.geomspace(90, 6, 60):
        (cy, cx), (ky, kx) = rng.uniform(0, SIDE, 2), rng.normal(0, rng.choice([0.02, 0.6]), 2)
        cover = np.clip(radius - np.hypot(y - cy, x - cx), 0, 1)
        picture += cover * (rng.uniform(0.2, 0.8) + 0.15 * np.sin(ky * y + kx * x) - picture)
    return np.rint(255 * picture).astype(np.uint8), rng.random((SIDE, SIDE)) < 0.5
