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
    choice.add_argument("--write", action="store_true", help="put the tables in book/speed.md")
    choice.add_argument("--only", default="", help="run only what has this text in its name")
    options = parser.parse_args()

    sections: dict[str, str] = {}
    met = True
    if options.part != "alarms":
        import speeds  # only this part needs the other packages

        sections, met = speeds.sections(options.only.lower())
    if options.part != "speeds":
        sections |= alarm_rates.sections(options.only.lower())
    if not sections:
        parser.error(f"nothing has {options.only!r} in its name")

    print(*sections.values(), sep="\n\n")
    if options.write:
        write("speed.md", sections)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
