#!/usr/bin/env bash
# Follow the README as a reader with another machine would, in scratch copies of this checkout:
# from the lock on conda-forge's newest Python, and by the conda route.
set -euo pipefail
if ! command -v micromamba >/dev/null; then
  echo "Skipped, for want of micromamba: make book and make test on the newest Python," \
    "and the conda route."
  exit 0
fi
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONDONTWRITEBYTECODE MAKEFLAGS

enter_copy() {
  mkdir "$scratch/$1"
  (cd "$checkout" && git ls-files -z | tar --null -T - -cf -) | tar -xf - -C "$scratch/$1"
  cd "$scratch/$1"
}
create() { micromamba create --yes --quiet --override-channels --channel conda-forge "$@"; }

# macOS's limit on open files, eight cores, and settings of the reader's own.
ulimit -n 256
mkdir -p "$scratch/settings/profile_default/startup"
echo "savefig.dpi: 20" >"$scratch/settings/matplotlibrc"
echo "import numpy; numpy.pi = 3" >"$scratch/settings/profile_default/startup/pi.py"
export PYTHON_CPU_COUNT=8 MPLBACKEND=agg MATPLOTLIBRC=$scratch/settings IPYTHONDIR=$scratch/settings

create --prefix "$scratch/newest" python
echo "== From the lock, on $("$scratch/newest/bin/python" --version)"
enter_copy "Amélie's clone"
make book test PYTHON="$scratch/newest/bin/python"

enter_copy conda
create --prefix "$scratch/environment" --file environment.yml
run() { micromamba run --prefix "$scratch/environment" "$@"; }
echo "== The conda route, on $(run python --version)"
run jupyter-book build . --warningiserror --keep-going
run pytest
run pytest --nbval notebooks

# Other versions of NumPy and SciPy can move a value's twelfth digit. nbval checks those shown.
diff -I '"recomputed": -\{0,1\}[0-9]' {.,"$scratch/Amélie's clone"}/_build/html/ledger.json
echo "Both routes work, and give the same ledger but for the digits of recomputed values."
