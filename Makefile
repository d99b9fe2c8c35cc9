# Every target that needs the environment creates it.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

# Each built-in estimator on each law that suits it, as ESTIMATOR.LAW.
GATES ?= glm.linear glm.logistic kernel-ridge.smooth lasso.sparse post-lasso.sparse
RUN_GATE = $(BIN)/verify run --estimator $${gate%.*} --law $${gate\#*.} --out reports/gate/$$gate

.PHONY: verify thorough test lint faults gate baseline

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

gate: $(READY)
	for gate in $(GATES); do $(RUN_GATE) --baseline reports/baseline/$$gate.json || exit; done

baseline: $(READY)
	for gate in $(GATES); do \
		$(RUN_GATE) && cp reports/gate/$$gate/evidence.json reports/baseline/$$gate.json || exit; \
	done

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
