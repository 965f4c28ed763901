"""Cleaning scans and filling wide holes. A filter is tuned on the answer, and chilasso is not."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import cv2
import numpy as np
import pywt
from scipy import fft
from scipy.ndimage import gaussian_filter, median_filter, zoom

from comparisons import Programs, Row, run, timed
from generated import SIDE, Array, discs, embossed, halftoned, striped, wide_holes

SCAN = 2 * SIDE
PAD = 32  # mirrored around the image, so that its border rings less


def psnr(estimate: Array, truth: Array) -> float:
    """For values in 0..1, less any difference in brightness."""
    return float(-10 * np.log10(np.var(estimate - truth)))


def notch(scan: Array, threshold: float, spared: float, blur: float) -> Array:
    """Lowers the spectrum's peaks to the level around them, except below the spared frequency, and blurs."""
    spectrum = fft.fft2(np.pad(scan, PAD, "symmetric"))
    level = gaussian_filter(np.abs(spectrum), 1, mode="wrap")
    around = zoom(median_filter(level[::4, ::4], 9, mode="wrap"), 4, order=1)
    radius = np.hypot(*np.meshgrid(*2 * [fft.fftfreq(len(spectrum))]))
    gain = np.where((level > threshold * around) & (radius > spared), (around / level) ** 2, 1)
    return np.asarray(gaussian_filter(fft.ifft2(gain * spectrum).real[PAD:-PAD, PAD:-PAD], blur))


def wavelet_fft(scan: Array, wavelet: str, levels: int, damping: float) -> Array:
    """Damps what is constant down the columns in each level's vertical detail (Muench et al., 2009)."""
    coarse, *details = pywt.wavedec2(scan, wavelet, level=levels)
    damped = []
    for horizontal, vertical, diagonal in details:
        spectrum = fft.rfft(vertical, axis=0)
        spectrum *= -np.expm1(-np.arange(len(spectrum))[:, None] ** 2 / (2 * damping**2))
        damped.append((horizontal, fft.irfft(spectrum, len(vertical), axis=0), diagonal))
    return np.asarray(pywt.waverec2([coarse, *damped], wavelet))


def settings(method: Callable[..., Array], scan: Array, *choices: tuple[object, ...]) -> list[Callable[[], Array]]:
    return [partial(method, scan, *values) for values in itertools.product(*choices)]


def cleaning(programs: Programs) -> Iterator[Row]:
    truth = gaussian_filter(discs(SCAN, [0.02, 0.15], np.random.default_rng(3)), 0.7)
    for name, overlay in (("halftone", halftoned), ("embossed paper", embossed), ("stripes", striped)):
        scan = overlay(truth).astype(np.float32)
        np.save(programs.scratch / "scan.npy", scan)
        command = programs.chilasso, "separate", programs.scratch / "scan.npy", "-o", programs.scratch, "-f", "-q"
        ours, _ = timed(partial(run, *command), 2)
        quality = psnr(np.load(programs.scratch / "scan.picture.npy"), truth)
        if overlay is striped:
            peer = "wavelet-FFT on PyWavelets"
            filters = settings(wavelet_fft, scan, ("db3", "db8"), (2, 3, 4, 5), (0.1, 0.5, 1, 2))
        else:
            peer = "FFT notch filter"
            filters = settings(notch, scan, (1.5, 2, 3), (0.04, 0.09), (0, 0.6, 1, 1.5))
        seconds, filtered = timed(max(filters, key=lambda candidate: psnr(candidate(), truth)), 2)
        yield Row(f"clean {SCAN}x{SCAN}, {name}", peer, ours, seconds,
                  f"{quality:.1f} dB against {psnr(filtered, truth):.1f}")


def texturing(programs: Programs) -> Iterator[Row]:
    truth, holes = wide_holes()
    damaged, mask, output = (programs.scratch / f"{name}.png" for name in ("damaged", "mask", "filled"))
    cv2.imwrite(str(damaged), truth * ~holes)
    cv2.imwrite(str(mask), 255 * holes.astype(np.uint8))

    def detail(image: Array) -> float:
        return float((image - gaussian_filter(image, 2))[holes].std())

    def score(*command: object) -> tuple[float, float, float]:
        """The time, the accuracy in the holes, and how much of the texture's fine contrast they have."""
        seconds, _ = timed(partial(run, *command), 2)
        filled = cv2.imread(str(output), cv2.IMREAD_GRAYSCALE) / 255
        return seconds, psnr(filled[holes], truth[holes] / 255), detail(filled) / detail(truth / 255)

    ours = score(programs.chilasso, "inpaint", damaged, "--mask", mask, "--fill", "textured", "-o", output, "-f", "-q")
    theirs = score("gmic", "verbose", "-", damaged, mask, "srand", 0, "inpaint_matchpatch[0]", "[1]", "keep[0]",
                   "cut", "0,255", "round", "output", output)
    yield Row(f"inpaint {SIDE}x{SIDE}, wide holes, textured", "G'MIC PatchMatch", ours[0], theirs[0],
              f"{ours[1]:.1f} dB against {theirs[1]:.1f}; {ours[2]:.0%} of the detail against {theirs[2]:.0%}")
