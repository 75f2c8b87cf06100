#!/usr/bin/env bash
# Build a wheel, install it in a new environment, and build the site with it from an empty
# folder. Usage: tools/try_wheel.sh PYTHON [SITE]; SITE defaults to _build/wheel.
set -euo pipefail
checkout=$PWD
python=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
site=$checkout/${2:-_build/wheel}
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

echo "With the extra, check and build work from an empty folder."
install "$wheel[book]"
"$bin/lotkarepro" check hort1981 --json >../checked.json
"$bin/lotkarepro" build "$site"
"$python" - ../checked.json "$site/ledger.json" <<'PYTHON'
import json, sys
checked, built = (json.load(open(name)) for name in sys.argv[1:])
assert checked == [record for record in built if record["paper"] == "hort1981"] != []
PYTHON
[ -f "$site/index.html" ]
echo "The wheel works."
