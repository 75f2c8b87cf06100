PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := $(VENV)/installed
# One process to a core, each with one thread of linear algebra.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto
PRINT := $(BIN)/python tools/make_pdf.py _build/html _build/lotkarepro.pdf --publish
# The set-up compiles nothing, so without bytecode every kernel would compile SciPy afresh.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: book test test-book test-pythons lab refresh pdf bench try-wheel lock clean

## book: run every notebook and build the site in _build/html
book: $(READY)
	rm -rf _build/html _build/.doctrees _build/jupyter_execute
	$(BIN)/jupyter-book build . --warningiserror --keep-going
	@echo "The book is at $(CURDIR)/_build/html/index.html"

## test: lint, types, tests, and the notebooks against their stored outputs
test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(PYTEST) --dist loadfile --nbval notebooks tests lotkarepro README.md

## test-book: the slow tests, on one build of the site, made from a wheel; needs Chromium
test-book: $(READY)
	@$(BIN)/python tools/chromium.py
	rm -rf _build/html
	bash tools/try_wheel.sh $(BIN)/python _build/html
	$(PRINT)
	$(PYTEST) --dist loadgroup -m slow tests

## test-pythons: the README's routes on conda-forge's newest Python; needs micromamba
test-pythons:
	bash tools/try_pythons.sh

## lab: open the notebooks in JupyterLab
lab: $(READY)
	$(BIN)/jupyter-lab notebooks

## refresh: rerun the notebooks and store them, with their outputs, as .ipynb files
refresh: $(READY)
	$(BIN)/python tools/refresh.py

## pdf: the whole book as _build/lotkarepro.pdf, with a copy that the site links to; needs Chromium
pdf: $(READY)
	@$(BIN)/python tools/chromium.py
	$(MAKE) book
	$(PRINT)

## bench: measure the methods' speed and false alarms; ARGS=--write updates the book's figures
bench: .venv-bench/installed
	.venv-bench/bin/python benchmarks/run.py $(ARGS)

## try-wheel: after `make book`, install a wheel afresh and check that it gives the same ledger
try-wheel: $(READY)
	@test -f _build/html/ledger.json || { echo "Run make book first." >&2; exit 2; }
	bash tools/try_wheel.sh $(BIN)/python _build/wheel
	for name in ledger.json ledger.csv ledger.xlsx datapackage.json; do \
		cmp _build/wheel/$$name _build/html/$$name || exit 1; done

## lock: pin the requirements again after a change to pyproject.toml
lock: $(READY)
	$(BIN)/uv pip compile pyproject.toml --extra book --extra lab --extra dev --universal \
		--python-version 3.11 --no-header --no-annotate --quiet -o requirements.lock

clean:
	rm -rf _build

# The import compiles the notebooks' libraries on the core that is idle while Sphinx starts.
# Otherwise each of the first kernels would compile them for itself.
$(READY): requirements.lock pyproject.toml lotkarepro/__init__.py
	$(PYTHON) tools/install.py $(VENV) --no-deps --requirement requirements.lock --editable .
	$(BIN)/python -c "import ipykernel.ipkernel, matplotlib.pyplot, scipy.stats, sympy" >/dev/null 2>&1 &
	touch $@

.venv-bench/installed: requirements.lock pyproject.toml
	$(PYTHON) tools/install.py .venv-bench --constraint requirements.lock --editable '.[bench]'
	touch $@
