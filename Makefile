PYTHON ?= python3
BIN := .venv/bin
# More options for `hepwise serve`, as in: make run ARGS="--port 8080"
ARGS ?=

.PHONY: run test lint format messages install

run: .venv/.installed
	$(BIN)/hepwise serve --demo $(ARGS)

test: install
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

# Adds new messages to the catalogues, and drops unused ones.
messages: install
	$(BIN)/pybabel -q extract -F pyproject.toml --no-location -o .venv/messages.pot .
	for code in ko zh_Hans; do \
		$(BIN)/pybabel -q update -i .venv/messages.pot -o app/locales/$$code.po -l $$code -w 110 --ignore-obsolete -N; \
	done
	sed -i.old -E '/^"(Project-Id|Report-Msgid|POT?-|Last-Tr|Language-Team|Generated)/d' app/locales/*.po && rm app/locales/*.old

install: .venv/.installed-dev

.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Hepwise needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e .
	touch $@

.venv/.installed-dev: .venv/.installed
	$(BIN)/pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@
