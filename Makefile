PYTHON ?= python3
BIN := .venv/bin

.PHONY: report test test-long test-oldest lint bench mutate

report: .venv/.runtime
	$(BIN)/heatverify run tube-boiler --out report

test: .venv/.dev
	$(BIN)/pytest -q -n 2 -m "not long"

test-long: .venv/.dev
	$(BIN)/pytest -q -n 2 -m long

# With every direct dependency at its stated lower bound.
test-oldest: .venv/.dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --resolution lowest-direct --editable ".[dev]"
	.venv/oldest/bin/pytest -q -n 2 -m "not long"

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# For example: make mutate ONLY="judge/rule --again"
mutate: .venv/.mutate
	$(BIN)/python -m tests.mutate $(ONLY)

# A missed target does not stop the benchmarks that follow.
bench: .venv/.bench
	-$(BIN)/python -m benchmarks.speed
	-$(BIN)/python -m benchmarks.waiting
	-$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.verdicts

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
