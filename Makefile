PYTHON ?= python3
BIN := .venv/bin
LOWEST ?= .venv-lowest
# Idle BLAS threads spin, and take the core from the other process of tests.
PYTEST_SETTINGS := OPENBLAS_NUM_THREADS=1

.PHONY: demo test test-lowest fuzz bench notebooks

demo: .venv/installed
	$(BIN)/bsmilp gap --example sbm -k 5 --tau 0.1:0.9:0.1 --out demo/bsm
	$(BIN)/bsmilp gap --example blobs -k 2:6 --objective fairness --repeats 5 --out demo/fairness

test: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(PYTEST_SETTINGS) $(BIN)/pytest -q -n 2 --dist loadfile --durations 5

# The lowest versions that pyproject.toml allows. They need Python 3.11.
test-lowest: $(LOWEST)/installed
	$(PYTEST_SETTINGS) NUMBA_CACHE_DIR=$(abspath $(LOWEST))/numba $(LOWEST)/bin/pytest -q $(or $(ARGS),-n 2 --dist loadfile)

# Ten minutes for each parser. For a few: make fuzz ARGS="pajek gml --seconds 60".
fuzz: .venv/installed-fuzz
	$(BIN)/python -m tests.fuzzing $(ARGS)

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks $(ARGS)

notebooks: .venv/installed-notebooks
	$(BIN)/jupyter lab notebooks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e ".[$*]"
	touch $@

$(LOWEST)/installed: pyproject.toml .ci/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --constraint $(LOWEST)/constraints.txt -e ".[dev]"
	touch $@
