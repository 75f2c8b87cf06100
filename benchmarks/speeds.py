"""The tables of the speed page: beside other packages, and at ten times the size."""

import os
import platform
import re
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from statistics import median

from measure import peak_bytes, seconds
from pairs import Pair, pairs
from report import duration, figure, memory, table
from scaling import Case, cases

PACKAGES = ("numpy", "scipy", "pandas", "openpyxl", "relife", "cxroots", "lmfit")


def race(pair: Pair) -> tuple[list[str], list[str], bool]:
    """A pair's row of speeds, its row of errors, and whether it meets its target."""
    print(f"{pair.work}, against {pair.peer}", file=sys.stderr)
    pair.ours()
    ours, theirs = [], []
    for _ in range(pair.rounds):  # in turn, so that a change in the machine's load hits both
        time, our_result = seconds(pair.ours)
        ours.append(time)
        time, their_result = seconds(pair.theirs)
        theirs.append(time)
    ratios = [b / a for a, b in zip(ours, theirs, strict=True)]
    errors = [pair.error(our_result), pair.error(their_result)]
    met = median(ratios) >= pair.target and errors[0] <= pair.tolerance
    if not met:
        print(
            f"Missed: {pair.target:g} times as fast, within {pair.tolerance:g}", file=sys.stderr
        )
    speeds = [
        f"{pair.work} ({pair.peer})",
        duration(median(ours)),
        duration(median(theirs)),
        f"{figure(median(ratios))} ({figure(min(ratios))}–{figure(max(ratios))})",
    ]
    gaps = [f"{error:.1e}" if error else "0" for error in errors]
    return speeds, [speeds[0], *gaps, f"{pair.tolerance:g}"], met


def grow(case: Case) -> list[str]:
    """A case's row: time and memory at ten times its size, and by how much each grew."""
    print(f"{case.name}, {case.unit}", file=sys.stderr)
    times, peaks = [], []
    for size in (case.size, 10 * case.size):
        call = case.prepare(size)
        times.append(min(seconds(call, batch=0.03)[0] for _ in range(3)))
        peaks.append(peak_bytes(call))
    return [
        f"`{case.name}`",
        f"{10 * case.size:,} {case.unit}",
        duration(times[1]),
        f"×{figure(times[1] / times[0])}",
        memory(peaks[1]),
        f"×{figure(peaks[1] / peaks[0])}",
    ]


def machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.processor() or platform.machine()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    return (
        f"The machine: {processor}, {cores} cores, {platform.system()}, "
        f"with Python {platform.python_version()}, {packages}."
    )


def sections(wanted: str) -> tuple[dict[str, str], bool]:
    """The tables for whatever has `wanted` in its name, and whether every target is met."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        grown = [grow(case) for case in cases(folder) if wanted in case.name.lower()]
        races = [race(p) for p in pairs(folder) if wanted in f"{p.work} {p.peer}".lower()]
    if not races and not grown:
        return {}, True
    return {
        "machine": machine(),
        "speeds": table(
            ["Work (peer)", "Ours", "Peer", "Times as fast"], [r[0] for r in races]
        ),
        "errors": table(
            ["Work (peer)", "Our error", "Peer's error", "Allowed"], [r[1] for r in races]
        ),
        "growth": table(
            ["Function", "Input", "Time", "Grew", "Memory", "Grew"], grown, words=2
        ),
    }, all(met for _, _, met in races)
