"""The table of how often each warning is given, and each interval is right.

Each file in `alarms/` has a function `rates`. It returns rows of what is measured, the data in
words, the number of runs, and the share of them.
"""

import re
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

from report import table

METHODS = sorted(path.stem for path in Path(__file__).with_name("alarms").glob("*.py"))
CODE_NAME = re.compile(r"`?([A-Za-z]+[._][A-Za-z_]+(\(\d+\))?)`?")
LEGEND = (
    "The share is that of the runs which warned, unless the heading names another outcome.\n"
    '"Cover" is the share in which a 95% interval held the true value.'
)


def rates(method: str) -> list[tuple[str, str, int, float]]:
    print(f"Alarms of {method}", file=sys.stderr)
    return import_module(f"alarms.{method}").rates()


def sections(wanted: str) -> dict[str, str]:
    """The table for the methods that have `wanted` in their names."""
    groups = defaultdict(list)
    with ProcessPoolExecutor() as pool:  # seeded and not timed, so they may run side by side
        for found in pool.map(rates, [method for method in METHODS if wanted in method]):
            for measured, data, runs, share in found:
                groups[measured].append([data, f"{runs:,}", f"{share:.1%}"])
    rows = []
    for measured, group in groups.items():
        heading = CODE_NAME.sub(r"`\1`", measured)
        rows += [[f"**{heading}**", "", ""], *group]
    shares = table(["Data", "Runs", "Share"], rows)
    return {"alarms": f"{LEGEND}\n\n{shares}"} if rows else {}
