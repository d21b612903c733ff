# Every target sets up its own environment in .venv. Needs Python 3.11 or later.
PYTHON ?= python3
MINUTES ?= 5
BIN := .venv/bin

.PHONY: demo test lint docs bench soak ledger clean

demo: .venv/.run
	$(BIN)/calderon demo

test: .venv/.dev
	$(BIN)/python -m pytest -q -n 2

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/mypy

# The site, in build/docs. Any warning fails the build.
docs: .venv/.dev
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning docs build/docs
	@echo "Open build/docs/index.html"

bench: .venv/.dev
	$(BIN)/python -m benchmarks

soak: .venv/.dev
	$(BIN)/python -m soak --minutes $(MINUTES)

ledger: .venv/.dev
	$(BIN)/python -m proofs_checks

clean:
	rm -rf .venv build dist *.egg-info docs/generated

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[dev]'
	@touch $@ .venv/.run
