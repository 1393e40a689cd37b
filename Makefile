PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo quick test install lint

demo: $(VENV)/installed
	$(BIN)/ihfpso solve examples/valve-8.csv --baseline examples/valve-8-today.csv

quick: install
	$(BIN)/python -m pytest -n 2 -m 'not slow'

test: install
	$(BIN)/python -m pytest -n 2 --dist loadgroup

install: $(VENV)/installed-dev

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("ihfpso needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
