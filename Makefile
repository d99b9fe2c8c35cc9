# Every target that needs the environment creates it.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: verify thorough test lint faults

verify: $(READY)
	$(BIN)/pytest theorems/ -q $(ARGS)

thorough: $(READY)
	$(BIN)/pytest theorems/ -q --verify-profile thorough --verify-out reports/thorough $(ARGS)

test: $(READY)
	$(BIN)/pytest -q $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

faults: $(READY)
	$(BIN)/python benchmarks/planted_faults.py $(ARGS)

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
