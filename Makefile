PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST = $(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup

.PHONY: run check test lint lint-python docs bench

run: $(VENV)/installed
	$(BIN)/sketchkit $(ARGS)

check: lint-python $(VENV)/installed-test
	$(PYTEST) --quick --durations 3 $(ARGS)

test: $(VENV)/installed-test
	$(PYTEST) $(ARGS)

lint: lint-python node_modules/.package-lock.json
	npm run --silent lint

lint-python: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/installed-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build --strict $(ARGS)

bench: $(VENV)/installed-bench
	$(BIN)/python -m benchmarks --write $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-%: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

# Only `make lint` needs Node.
node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts
