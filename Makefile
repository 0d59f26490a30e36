PYTHON ?= python3
BIN := .venv/bin
# The tests fill every core, so numpy's own threads would only get in the way.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

.PHONY: quickstart example-memo example-campaign test validate quick lint docs install

quickstart: install
	@$(MAKE) --no-print-directory --jobs=2 --output-sync=target example-memo example-campaign

# Each spends its first minute compiling other kernels, so they run side by side.
example-memo:
	$(BIN)/coexsim assess example -o results/example

example-campaign:
	$(BIN)/coexsim run starter -o results/quickstart

test: install
	$(PYTEST) -m 'not validation'

validate: install
	$(PYTEST) -m validation

quick: install
	$(PYTEST) -m 'not slow and not validation'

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
