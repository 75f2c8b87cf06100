"""Measure the methods' speeds, and how often their warnings and intervals are right.

The exit status is 1 if a speed misses its target.
"""

import argparse
import os
import sys

# Both sides get one thread. NumPy reads these settings when it is first imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import alarm_rates
from report import write


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["speeds", "alarms"], help="default: both")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--write",
        action="store_true",
        help="put the speeds in book/speed.md, and the alarms in book/reference.md",
    )
    choice.add_argument("--only", default="", help="run only what has this text in its name")
    options = parser.parse_args()

    pages, met = {}, True
    if options.part != "alarms":
        import speeds  # only this part needs the other packages

        pages["speed.md"], met = speeds.sections(options.only.lower())
    if options.part != "speeds":
        pages["reference.md"] = alarm_rates.sections(options.only.lower())
    if not any(pages.values()):
        parser.error(f"nothing has {options.only!r} in its name")

    print(*(text for sections in pages.values() for text in sections.values()), sep="\n\n")
    if options.write:
        for page, sections in pages.items():
            write(page, sections)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
