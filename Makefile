PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark benchmark-black-oil

demo: .venv/.base
	test -f demo/case.yaml || $(BIN)/wellwright example joint demo
	$(BIN)/wellwright run demo/case.yaml --out demo-run --budget 4000

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/.benchmark
	$(BIN)/python -m benchmarks.speed

benchmark-black-oil: .venv/.benchmark
	$(BIN)/python -m benchmarks.black_oil

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev .venv/.benchmark: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
