BIN := .venv/bin
IS_NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
# On a Mac, gevent comes ready-built only for Python 3.12 and later.
PYTHONS = $(if $(filter Darwin,$(shell uname)),python3.13 python3.12) python3 python3.13 python3.12 python3.11 python3.14
PYTHON ?= $(shell for one in $(PYTHONS); do if $$one $(IS_NEW_ENOUGH); then echo $$one; break; fi; done)
INSTALL := $(BIN)/python -m pip install --quiet --prefer-binary --constraint constraints.txt
SYSTEMS := $(addprefix manylinux_2_28:,3.11 3.12 3.13 3.14) $(addprefix apple-darwin:,3.12 3.13 3.14)
# Hundreds of tests start a process, and without bytecode each would compile the source again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest

.PHONY: run test test-slow lint lint-browsers bench kill-test check-wheels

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

lint-browsers:
	npm --prefix tests/browser_floor test

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

kill-test: .venv/.dev
	KILLS=200 $(PYTEST) tests/safety/test_kill.py

# Fails if the pinned versions would need a compiler on any supported system.
check-wheels: .venv/.run
	$(INSTALL) uv
	@set -e; for cpu in x86_64 aarch64; do for system in $(SYSTEMS); do \
		$(BIN)/uv pip compile --quiet --only-binary :all: --constraint constraints.txt requirements.txt \
			--python-platform $$cpu-$${system%:*} --python-version $${system#*:} >/dev/null; \
		echo "$$cpu-$$system needs no compiler"; \
	done; done

.venv/.run: requirements.txt constraints.txt
	@$(or $(PYTHON),false) $(IS_NEW_ENOUGH) || \
		{ echo "chesssrv needs Python 3.11 or later. docs/operating.md says how to install one." >&2; exit 1; }
	$(BIN)/python -m pip --version >/dev/null 2>&1 && $(BIN)/python $(IS_NEW_ENOUGH) || $(PYTHON) -m venv --clear .venv
	$(INSTALL) -r requirements.txt --editable .
	@touch $@

.venv/.dev: .venv/.run pyproject.toml
	$(INSTALL) --editable '.[dev]'
	@touch $@
