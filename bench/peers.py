"""Compares chilasso with the peers that Debian ships, and prints a Markdown table for each kernel level.

Run it from the root of the checkout, on an idle machine. It needs Debian's
python3-numpy, python3-sklearn, python3-opencv, python3-skimage, python3-pywt,
libopenblas0-pthread and gmic.
"""

import argparse
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# OpenBLAS is held to its kernel for the same instructions. None leaves the choice to it.
OPENBLAS_CORES = {"avx512": "SkylakeX", "avx2": "Haswell", "neon": None}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    fields = dict(re.findall(r"^(model name|cpu family|model)\s*: (.*)$", text, re.MULTILINE))
    if len(fields) < 3:
        return platform.machine()
    return f"{fields['model name']} (family {fields['cpu family']}, model {fields['model']})"


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"


def print_table(level: str, chilasso: str, go: str) -> None:
    try:
        import comparisons
        import restoration
        from threadpoolctl import threadpool_info
    except ImportError as error:
        sys.exit(f"{error}\n{__doc__}")
    if not shutil.which("gmic"):
        sys.exit(f"There is no gmic.\n{__doc__}")
    libraries = [f"OpenBLAS {pool['version']} with its {pool['architecture']} kernel"
                 for pool in threadpool_info() if pool["internal_api"] == "openblas"]
    if not libraries:
        sys.exit("NumPy is not using OpenBLAS, so the ratios would flatter chilasso; install libopenblas0-pthread")
    print(f"\nLevel `{level}` on {os.cpu_count()} cores of {processor()}; {libraries[0]}.\n")
    print("| task | peer | chilasso | peer's time | times as fast | |\n|---|---|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as scratch:
        programs = comparisons.Programs(chilasso, go, Path(scratch))
        for compare in (comparisons.products, comparisons.coding, comparisons.inpainting,
                        restoration.cleaning, restoration.texturing):
            for row in compare(programs):
                cells = row.task, row.peer, duration(row.ours), duration(row.theirs), f"{row.theirs / row.ours:.3g}"
                print("|", " | ".join((*cells, row.note)), "|", flush=True)


def environment(level: str) -> dict[str, str]:
    variables = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    if core := OPENBLAS_CORES[level]:
        variables["OPENBLAS_CORETYPE"] = core
    return variables | {"CHILASSO_KERNEL": level}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chilasso", default="bin/chilasso", help="the program to time")
    parser.add_argument("--go", default="go", help="the Go command")
    parser.add_argument("--level", choices=OPENBLAS_CORES, help="only this level")
    parser.add_argument("--inside", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.inside:
        print_table(args.level, args.chilasso, args.go)
        return

    def present(level: str) -> bool:
        version = subprocess.check_output([args.chilasso, "--version"], env=environment(level), text=True)
        return version.split()[-1] == level

    levels = [level for level in OPENBLAS_CORES if args.level in (None, level) and present(level)]
    if not levels:
        sys.exit(f"{args.chilasso} has no {args.level or 'vector'} kernels on this processor")
    for level in levels:
        # OpenBLAS reads its environment once, as it loads, so each level gets a process.
        command = [sys.executable, "-B", *sys.argv, "--inside", "--level", level]
        if status := subprocess.call(command, env=environment(level)):
            sys.exit(status)


if __name__ == "__main__":
    main()
