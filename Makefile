PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench kill-test

run: .venv/.run
	@exec $(BIN)/python server.py $(ARGS)

test: .venv/.dev
	$(BIN)/python -m pytest -n 4 --maxschedchunk 2 $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.run
	$(BIN)/python -m benchmarks $(ARGS)

kill-test: .venv/.dev
	KILLS=200 $(BIN)/python -m pytest tests/safety/test_kill.py

.venv/.run: requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt --editable .
	@touch $@

.venv/.dev: .venv/.run pyproject.toml
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@
