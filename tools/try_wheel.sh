#!/usr/bin/env bash
# Build a wheel, install it in a new environment, and use it from an empty folder.
# Usage: tools/try_wheel.sh PYTHON, after `make book`.
set -euo pipefail
checkout=$PWD
python=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
[ -f _build/html/ledger.json ] || { echo "Run make book first." >&2; exit 2; }
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$python" -m build --outdir "$scratch/dist" . >"$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }
install() { "$python" "$checkout/tools/install.py" "$scratch/venv" -c "$checkout/requirements.lock" "$@"; }
wheel=$(echo "$scratch"/dist/*.whl)
bin=$scratch/venv/bin
mkdir "$scratch/empty"
cd "$scratch/empty"

echo "A plain install gives the methods, and asks in one line for the book extra."
install "$wheel"
"$bin/python" -c 'import lotkarepro as l; l.read_table; print(l.extremes.fit([1, 2, 4]))'
if "$bin/lotkarepro" check 2>../refusal; then exit 1; fi
cat ../refusal
[ "$(wc -l <../refusal)" -eq 1 ]

echo "With the extra, check and build give the checkout's ledger, byte for byte."
install "$wheel[book]"
"$bin/lotkarepro" check --json >../ledger.json
"$bin/lotkarepro" build site
[ -f site/index.html ]
cmp ../ledger.json "$checkout/_build/html/ledger.json"
# The data package names the commit, which the wheel must therefore know.
for name in ledger.json ledger.csv ledger.xlsx datapackage.json; do
  cmp "site/$name" "$checkout/_build/html/$name"
done
echo "The wheel works."
