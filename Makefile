PYTHON ?= python3
BIN := .venv/bin
# The tests fill every core, so numpy's own threads would only get in the way.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

.PHONY: quickstart test quick lint docs install

quickstart: install
	$(BIN)/coexsim run quickstart -o results/quickstart

test: install
	$(PYTEST)

quick: install
	$(PYTEST) -m 'not slow'

docs: .venv/.docs
	$(BIN)/mkdocs build --strict --quiet

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/.installed

.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "coexsim needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[test]'
	touch $@

.venv/.lint: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[lint]'
	touch $@

.venv/.docs: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[docs]'
	touch $@
