PYTHON ?= python3
BIN := .venv/bin
# Hundreds of tests start a process, and without bytecode each would compile the source again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest

.PHONY: run test test-slow lint bench kill-test

run: .venv/.run
	@exec $(BIN)/python server.py $(ARGS)

test: .venv/.dev
	$(PYTEST) -n 3 --maxschedchunk 2 -m "not slow" $(ARGS)

test-slow: .venv/.dev
	$(PYTEST) -n 3 --maxschedchunk 1 -m slow $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

kill-test: .venv/.dev
	KILLS=200 $(PYTEST) tests/safety/test_kill.py

.venv/.run: requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt --editable .
	@touch $@

.venv/.dev: .venv/.run pyproject.toml
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@
