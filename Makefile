ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
EXE := .exe
else
PYTHON ?= python3
SCRIPTS := bin
endif
BIN := .venv/$(SCRIPTS)
INSTALLER := $(BIN)/pip

.PHONY: demo compile quick test lint bench docs lowest

demo: .venv/.core
	$(BIN)/erbench run quick

# Compile the solver once, before the test processes would each do so.
compile: .venv/.dev
	$(BIN)/erbench solve sioux-falls --designer random --max-evaluations 1 > /dev/null

# The quick tier: the readers, the solver, the oracle, the parts and the public interface. It leaves out
# the long comparisons with brute force, experiments and whole reports.
QUICK := tests/instance --ignore tests/instance/test_any_bytes.py \
	tests/equilibrium --ignore tests/equilibrium/test_properties.py \
	tests/oracle tests/parts tests/solving --ignore tests/solving/test_tracks.py \
	tests/designers/test_enumeration.py tests/designers/test_public_names.py \
	tests/designers/test_corridors.py tests/results/test_reading.py tests/results/verification \
	tests/experiment/test_plan.py tests/report/analysis tests/cli/test_evaluate.py tests/cli/test_solve.py \
	tests/test_api_reference.py tests/test_layers.py tests/test_released_interface.py

quick: compile
	$(BIN)/pytest -n 2 --dist worksteal --networks "" --downloads "" $(QUICK) $(ARGS)

test: compile
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# NETWORKS is the folder of third-party networks; ARGS goes to pytest, as in ARGS="-k warm".
bench: .venv/.dev .venv/.peers
	$(BIN)/pytest tests/benchmarks $(if $(NETWORKS),--networks "$(NETWORKS)") $(ARGS)

docs: .venv/.dev
	$(BIN)/python docs/make_api.py

# The tests, in an environment of their own that has the lowest version of each dependency that we declare.
lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) tests/lowest_versions.py > .venv-lowest/constraints.txt
	.venv-lowest/$(SCRIPTS)/pip install --quiet --constraint .venv-lowest/constraints.txt ".[test]"
	.venv-lowest/$(SCRIPTS)/pytest $(ARGS)

$(BIN)/pip$(EXE):
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml | $(BIN)/pip$(EXE)
	$(INSTALLER) install --quiet --editable .
	touch $@

.venv/.dev .venv/.peers: .venv/.%: pyproject.toml | $(BIN)/pip$(EXE)
	$(INSTALLER) install --quiet --editable ".[$*]"
	touch $@
