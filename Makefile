PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo workbench test test-thorough test-lowest lint

demo: $(VENV)/.installed
	$(BIN)/dsua solve dsua_opt/examples/surge.csv --length 12 --dwell 1 --out dsua-demo

workbench: $(VENV)/.installed
	$(BIN)/dsua serve --example

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest

# The tests with five times as many random examples.
test-thorough: $(VENV)/.installed-dev
	TEST_EFFORT=5 $(BIN)/python -m pytest

# The tests again, with each dependency at the lower bound that pyproject.toml gives it.
test-lowest:
	$(PYTHON) -m venv --clear $(VENV)-lowest
	sed -n '/^dependencies/,/^dask/s/.*"\([a-z0-9-]*\)>=\([0-9.]*\)".*/\1==\2/p' pyproject.toml > $(VENV)-lowest/pins
	$(VENV)-lowest/bin/python -m pip install --quiet -c $(VENV)-lowest/pins -e ".[dev,dask]"
	$(VENV)-lowest/bin/python -m pytest

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	$(BIN)/python -m compileall -q dsua_opt objectives operators
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev,dask]"
	$(BIN)/python -m compileall -q dsua_opt objectives operators
	touch $@ $(VENV)/.installed
