PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/installed

.PHONY: book test lab refresh pdf bench try-wheel lock clean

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
	$(BIN)/pytest
	$(BIN)/pytest --nbval --nbval-current-env notebooks

## lab: open the notebooks in JupyterLab
lab: $(READY)
	$(BIN)/jupyter-lab notebooks

## refresh: rerun the notebooks and store their outputs in the .ipynb files
refresh: $(READY)
	$(BIN)/python tools/refresh.py

## pdf: the whole book as _build/lotkarepro.pdf; needs Chromium
pdf: $(READY)
	@$(BIN)/python tools/chromium.py
	$(MAKE) book
	$(BIN)/python tools/make_pdf.py _build/html _build/lotkarepro.pdf

## bench: time the methods against other packages; ARGS=--write updates the book's figures
bench: .venv-bench/installed
	.venv-bench/bin/python benchmarks/run.py $(ARGS)

## try-wheel: after `make book`, install a wheel afresh and check that it gives the same ledger
try-wheel: $(READY)
	bash tools/try_wheel.sh $(BIN)/python

## lock: pin the requirements again after a change to pyproject.toml; needs uv
lock:
	uv pip compile pyproject.toml --extra book --extra lab --extra dev --universal \
		--python-version 3.11 --no-header --no-annotate --quiet -o requirements.lock

clean:
	rm -rf _build

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

.venv-bench/installed: requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/python -m pip install --quiet --constraint requirements.lock --editable '.[bench]'
	touch $@
