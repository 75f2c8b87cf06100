"""Time the methods beside other packages, and at ten times the size.

The exit status is 1 if a target is missed.
"""

import argparse
import os
import platform
import re
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from statistics import median

# Both sides get one thread. NumPy reads these settings when it is first imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

from measure import peak_bytes, seconds
from pairs import Pair, pairs
from scaling import Case, cases

PAGE = Path(__file__).parents[1] / "book" / "speed.md"
PACKAGES = ("numpy", "scipy", "pandas", "openpyxl", "relife", "cxroots", "lmfit")


def figure(value: float) -> str:
    """Two significant digits, which is all that a timing can bear."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:#.2g}"


def duration(time: float) -> str:
    return f"{figure(time)}\xa0s" if time >= 1 else f"{figure(1000 * time)}\xa0ms"


def memory(size: int) -> str:
    return f"{figure(size / 1e6)}\xa0MB" if size >= 1e6 else f"{figure(size / 1e3)}\xa0kB"


def table(headings: list[str], rows: list[list[str]], words: int = 1) -> str:
    """A Markdown table, whose first `words` columns are text and the rest figures."""
    rule = [":--"] * words + ["--:"] * (len(headings) - words)
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, rule, *rows])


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
    speeds = [
        f"{pair.work} ({pair.peer})",
        duration(median(ours)),
        duration(median(theirs)),
        f"{figure(median(ratios))} ({figure(min(ratios))}–{figure(max(ratios))})",
        f"{pair.target:g}, {'met' if met else '**missed**'}",
    ]
    return speeds, [speeds[0], *(f"{e:.1e}" for e in errors), f"{pair.tolerance:.0e}"], met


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


def write(sections: dict[str, str]) -> None:
    """Replace what stands between each section's markers in the book's page."""
    page = PAGE.read_text("utf-8")
    for name, content in sections.items():
        begin, end = f"% begin {name}\n", f"% end {name}\n"
        before, after = page[: page.index(begin)], page[page.index(end) :]
        page = f"{before}{begin}\n{content}\n\n{after}"
    PAGE.write_text(page, "utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--write", action="store_true", help="put the figures in book/speed.md")
    choice.add_argument("--only", default="", help="run only what has this text in its name")
    options = parser.parse_args()

    wanted = options.only.lower()
    with tempfile.TemporaryDirectory() as folder:
        grown = [grow(case) for case in cases(Path(folder)) if wanted in case.name.lower()]
    races = [race(pair) for pair in pairs() if wanted in f"{pair.work} {pair.peer}".lower()]
    if not races and not grown:
        parser.error(f"nothing has {options.only!r} in its name")

    sections = {
        "machine": machine(),
        "speeds": table(
            ["Work (peer)", "Ours", "Peer", "Times faster", "Target"], [r[0] for r in races]
        ),
        "errors": table(
            ["Work (peer)", "Our error", "Peer's error", "Allowed"], [r[1] for r in races]
        ),
        "growth": table(
            ["Function", "Input", "Time", "Grew", "Memory", "Grew"], grown, words=2
        ),
    }
    print(*sections.values(), sep="\n\n")
    if options.write:
        write(sections)
    return 0 if all(met for _, _, met in races) else 1


if __name__ == "__main__":
    sys.exit(main())
