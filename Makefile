PYTHON ?= python3
VENV ?= .venv
LOWEST ?= .venv-lowest
TESTS ?= -n 2 --dist loadgroup

.PHONY: run test test-lowest lint

run: $(VENV)/.installed
	$(VENV)/bin/kwsp

test: $(VENV)/.installed-dev
	NUMBA_BOUNDSCHECK=1 $(VENV)/bin/kwsp compile
	$(VENV)/bin/pytest $(TESTS)

test-lowest: $(LOWEST)/.installed
	NUMBA_BOUNDSCHECK=1 $(LOWEST)/bin/kwsp compile
	$(LOWEST)/bin/pytest $(TESTS)

lint: $(VENV)/.installed-dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy

$(VENV)/bin/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed

# Each "name>=version" of pyproject.toml becomes the constraint name==version.
$(LOWEST)/.installed: pyproject.toml
	$(PYTHON) -m venv $(LOWEST)
	grep -oE '"[^" ]+>=[0-9.]+' pyproject.toml | sed -E 's/"//; s/\[.*\]//; s/>=/==/' > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --constraint $(LOWEST)/lowest.txt --editable ".[dev]"
	touch $@
