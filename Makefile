PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench

demo: .venv/.core
	$(BIN)/erbench run quick

# Compile the solver once, before the test processes would each do so.
test: .venv/.dev
	$(BIN)/erbench evaluate sioux-falls > /dev/null
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# NETWORKS is the folder of third-party networks; ARGS goes to pytest, as in ARGS="-k warm".
bench: .venv/.dev .venv/.peers
	$(BIN)/pytest tests/benchmarks $(if $(NETWORKS),--networks "$(NETWORKS)") $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev .venv/.peers: .venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
