"""Each comparison times chilasso and a peer on the same data, and yields rows of the table."""

import json
import math
import re
import subprocess
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import cv2
import numpy as np
from skimage.restoration import inpaint_biharmonic
from sklearn.decomposition import sparse_encode
from threadpoolctl import threadpool_limits

from generated import GROUP_SIZE, GROUPS, Array, coding_problem, damaged_picture

SIGNALS = 2000
SKLEARN_SIGNALS = 200  # its solvers take one signal at a time, and minutes on them all
LAMBDA1, LAMBDA2 = 0.06, 6.0
ACCURACY = 1e-3  # how far above the optimum a solver may stop
REPEATS = 5

T = TypeVar("T")


@dataclass
class Row:
    task: str
    peer: str
    ours: float  # seconds
    theirs: float
    note: str = ""


@dataclass
class Programs:
    chilasso: str
    go: str
    scratch: Path


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The shortest time of some runs, and the last result."""
    best = math.inf
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result


def run(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True).stdout


def products(programs: Programs) -> Iterator[Row]:
    """The shapes of the Go benchmark, on one core. Each side's figure is its best mean over a run of calls."""
    calls = 50
    report = run(programs.go, "test", "-run", "^$", "-bench", "MulPacked", "-benchtime", f"{calls}x",
                 "-count", REPEATS, "chilasso/internal/sys/kernel")
    ours: dict[str, float] = {}
    for shape, nanoseconds in re.findall(r"MulPacked/(\d+x\d+x\d+)\S*\s+\d+\s+([\d.]+) ns/op", report):
        ours[shape] = min(ours.get(shape, math.inf), float(nanoseconds) / 1e9)
    for shape, seconds in ours.items():
        m, k, n = map(int, shape.split("x"))
        a, b, c = (np.ones(size, np.float32) for size in ((m, k), (k, n), (m, n)))
        with threadpool_limits(1):
            theirs = timed(lambda: [np.matmul(a, b, out=c) for _ in range(calls)], REPEATS)[0] / calls
        rate = 2e-9 * m * k * n / seconds
        yield Row(f"product {shape}, one core", "OpenBLAS", seconds, theirs, f"{rate:.0f} GFLOP/s")


class Coding:
    """A Lasso or C-HiLasso problem, whose optimum comes from a long run of chilasso."""

    def __init__(self, programs: Programs, count: int, lambda2: float) -> None:
        self.programs, self.lambda2 = programs, lambda2
        self.signals, self.atoms = coding_problem(count)
        np.save(programs.scratch / "signals.npy", self.signals)
        np.save(programs.scratch / "atoms.npy", self.atoms)
        self.optimum = float(self.solve(ACCURACY / 10)["objective"])

    def solve(self, tolerance: float) -> dict[str, float]:
        folder = self.programs.scratch
        return dict(json.loads(run(
            self.programs.chilasso, "code", folder / "signals.npy", "--atoms", folder / "atoms.npy",
            "--groups", GROUP_SIZE, "--method", "chilasso" if self.lambda2 else "lasso", "--lambda1", LAMBDA1,
            "--lambda2", self.lambda2, "--tol", tolerance, "-o", folder / "codes.npy", "--force", "--json", "--quiet")))

    def excess(self, codes: Array) -> float:
        loss = np.square(self.signals - codes @ self.atoms).sum(dtype=float) / 2
        norms = np.sqrt(np.square(codes).reshape(len(codes), GROUPS, -1).sum((0, 2), dtype=float))
        return float((loss + LAMBDA1 * np.abs(codes).sum(dtype=float) + self.lambda2 * norms.sum()) / self.optimum - 1)

    def our_seconds(self) -> float:
        """The whole process, files included, at the loosest tolerance whose codes are accurate enough."""
        for tolerance in (30 * ACCURACY, 10 * ACCURACY, 3 * ACCURACY, ACCURACY):
            self.solve(tolerance)
            if self.excess(np.load(self.programs.scratch / "codes.npy")) <= ACCURACY:
                return timed(lambda: self.solve(tolerance), REPEATS)[0]
        raise RuntimeError("chilasso's codes are further from the optimum than its gap allows")

    def fista_seconds(self) -> float:
        """Accelerated proximal gradient steps in float32. Setting up and checking are not counted."""
        step = float(np.linalg.norm(self.atoms, 2)) ** -2
        scaled = np.ascontiguousarray(step * self.atoms.T)
        codes, point, spare = (np.zeros((len(self.signals), len(self.atoms)), np.float32) for _ in range(3))
        seconds, iteration = 0.0, 0
        while iteration % 10 or self.excess(codes) > ACCURACY:
            start = time.perf_counter()
            point += np.matmul(self.signals - point @ self.atoms, scaled, out=spare)
            point -= np.clip(point, -step * LAMBDA1, step * LAMBDA1, out=spare)
            if self.lambda2:
                groups = point.reshape(len(point), GROUPS, -1)
                norms = np.sqrt(np.einsum("igj,igj->g", groups, groups))
                groups *= (1 - step * self.lambda2 / np.maximum(norms, step * self.lambda2))[:, None]
            codes -= point
            codes *= -iteration / (iteration + 3)
            codes += point
            codes, point, iteration = point, codes, iteration + 1
            seconds += time.perf_counter() - start
        return seconds


def coding(programs: Programs) -> Iterator[Row]:
    for name, lambda2 in (("C-HiLasso", LAMBDA2), ("Lasso", 0)):
        problem = Coding(programs, SIGNALS, lambda2)
        yield Row(f"{name}, {SIGNALS} signals", "FISTA on OpenBLAS", problem.our_seconds(), problem.fista_seconds())

    problem = Coding(programs, SKLEARN_SIGNALS, 0)
    ours, atoms = problem.our_seconds(), problem.atoms.astype(float)
    gram = atoms @ atoms.T

    def lars() -> Array:
        signals = problem.signals.astype(float)
        return np.asarray(sparse_encode(signals, atoms, gram=gram, algorithm="lasso_lars", alpha=LAMBDA1))

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of atoms that nearly repeat; the result is checked below
        seconds, codes = timed(lars)
    yield Row(f"Lasso, {SKLEARN_SIGNALS} signals", "scikit-learn LARS", ours, seconds,
              f"its codes are {problem.excess(codes):+.0e} off the optimum")


def inpainting(programs: Programs) -> Iterator[Row]:
    truth, holes = damaged_picture()
    damaged, mask, output = (programs.scratch / f"{name}.png" for name in ("damaged", "mask", "filled"))
    known = np.where(holes, 0, truth).astype(np.uint8)
    cv2.imwrite(str(damaged), known)
    cv2.imwrite(str(mask), 255 * holes.astype(np.uint8))

    def psnr(filled: Array) -> float:
        return float(-10 * np.log10(np.mean((filled / 255 - truth / 255) ** 2)))

    def fsr() -> Array:
        filled = np.zeros_like(known)
        cv2.xphoto.inpaint(known, 255 * (~holes).astype(np.uint8), filled, cv2.xphoto.INPAINT_FSR_FAST)
        return filled

    def biharmonic() -> Array:
        return np.asarray(255 * inpaint_biharmonic(known, holes))

    ours, _ = timed(lambda: run(programs.chilasso, "inpaint", damaged, "--mask", mask, "-o", output, "-f", "-q"), 2)
    quality = psnr(cv2.imread(str(output), cv2.IMREAD_UNCHANGED))
    for peer, fill in (("OpenCV FSR, fast", fsr), ("scikit-image biharmonic", biharmonic)):
        seconds, filled = timed(fill, 2)
        yield Row("inpaint 256x256, half missing", peer, ours, seconds, f"{quality:.1f} dB against {psnr(filled):.1f}")
