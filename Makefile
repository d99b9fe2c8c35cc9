# Every target that needs the environment creates it. For another Python, name both:
#     make test PYTHON=python3.15 VENV=.venv-3.15
PYTHON ?= python3
VENV ?= .venv
INSTALL ?= --editable '.[dev]'
BIN := $(VENV)/bin
READY := $(VENV)/.installed

# Each built-in estimator on each law that suits it, as ESTIMATOR.LAW.
GATES ?= glm.linear glm.logistic glm.poisson kernel-ridge.smooth lasso.sparse post-lasso.sparse
RUN_GATE = $(BIN)/verify run --estimator $${gate%.*} --law $${gate\#*.} --out reports/gate/$$gate

# A little of everything that leans on a dependency.
SMOKE_TESTS = verify tests/methods/test_agreement.py tests/engine/plugin \
	tests/engine/report/test_html.py tests/study/report tests/study/running/test_cluster.py

.PHONY: verify thorough test smoke lowest examples lint docs known-answers near-misses faults mutants gate baseline

verify: $(READY)
	$(BIN)/pytest theorems/ -q $(ARGS)

thorough: $(READY)
	$(BIN)/pytest theorems/ -q --verify-profile thorough --verify-out reports/thorough $(ARGS)

test: $(READY)
	$(BIN)/pytest -q $(ARGS)

smoke: $(READY)
	$(BIN)/pytest -q $(SMOKE_TESTS) $(ARGS)
	$(BIN)/verify run --claim lemma-2 --claim theorem-2 --out reports/smoke

# The oldest releases have no wheels for a new Python, so use 3.11 or 3.12.
lowest:
	mkdir -p build
	sed -n 's/.*"\([a-z][a-z0-9-]*\)>=\([0-9.]*\)".*/\1==\2/p' pyproject.toml > build/lowest.txt
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-lowest/numba \
		$(MAKE) smoke VENV=.venv-lowest INSTALL="--constraint build/lowest.txt polars pytest-rerunfailures -e '.[cluster]'"

# The examples, as a user meets them: beside the installed wheel, with no checkout in sight.
examples: $(READY)
	rm -rf build/examples
	$(BIN)/python -m build --no-isolation --outdir build/examples/dist
	$(PYTHON) -m venv build/examples/venv
	build/examples/venv/bin/python -m pip install --quiet build/examples/dist/*.whl
	cp -R examples build/examples/work
	cd build/examples/work && touch pytest.ini && ../venv/bin/pytest -q $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# ruff lays out the signatures in the reference, and must be on the path for that.
docs: $(READY)
	PATH="$(abspath $(BIN)):$$PATH" NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict $(ARGS)

known-answers: $(READY)
	$(BIN)/python -m benchmarks.known_answers $(ARGS)

near-misses: $(READY)
	$(BIN)/python -m benchmarks.near_misses $(ARGS)

faults: $(READY)
	$(BIN)/python -m benchmarks.planted_faults $(ARGS)

mutants: $(READY)
	$(BIN)/python -m pip install --quiet --editable '.[mutation]'
	$(BIN)/python -m benchmarks.mutants $(ARGS)

gate: $(READY)
	for gate in $(GATES); do $(RUN_GATE) --baseline reports/baseline/$$gate.json || exit; done

baseline: $(READY)
	for gate in $(GATES); do $(RUN_GATE) --save-baseline reports/baseline/$$gate.json || exit; done

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet $(INSTALL)
	touch $@
