PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-slow lint bench readme records

run: .venv/installed
	$(BIN)/arena run quick

# The tests start hundreds of interpreters, which would each compile the package if caching is off.
test: .venv/installed-dev
	$(BIN)/python -m compileall -q arena players adversaries
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow"

# The long checks: statistics, killed runs, clusters and the examples in the manual.
test-slow: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist worksteal -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports --no-cache

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@ .venv/installed

bench: .venv/installed-bench
	$(BIN)/python -m compileall -q arena players adversaries
	$(BIN)/python benchmarks/against_release.py
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/code_jam.py

# Improves the worst laws that are kept for the built-ins. Give options as in `make records ARGS="--size 85"`.
records: .venv/installed
	$(BIN)/python benchmarks/records.py $(ARGS)

# Regenerates the README's leaderboard and plot.
readme: .venv/installed
	$(BIN)/arena run paper
	$(BIN)/arena report results/paper --size 341 --summary --readme README.md \
		--plot intervals:random-maximum docs/leaderboard.svg
