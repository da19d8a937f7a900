PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: run test lint docs pictures

run: $(VENV)/has-app
	$(BIN)/symrect serve $(ARGS)

# Compiling first spares the test processes from each compiling the same code.
test: $(VENV)/has-dev
	$(BIN)/symrect compile
	$(BIN)/pytest --numprocesses 2 --dist worksteal $(ARGS)

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy

docs: $(VENV)/has-app
	$(BIN)/python docs/make_api.py

pictures: $(VENV)/has-dev
	$(BIN)/python docs/make_pictures.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

$(VENV)/has-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[dev]"
	touch $@ $(VENV)/has-app
