PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: all setup test test-deployment benchmarks lint locks schemas examples

all: $(READY)
	$(BIN)/sonotherm run .

setup: $(READY)

$(READY): requirements.lock pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Sonotherm needs Python 3.11: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-deps --require-hashes -r requirements.lock
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q src
	touch $@

test: $(READY)
	$(BIN)/pytest --numprocesses auto --dist loadfile --ignore tests/deployment

test-deployment: $(READY)
	$(BIN)/pytest --numprocesses auto --dist loadfile --no-loadscope-reorder tests/deployment

benchmarks: $(READY)
	$(BIN)/python benchmarks/run.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakemake --lint

locks: $(READY)
	bash envs/lock.sh --upgrade

schemas: $(READY)
	$(BIN)/python -m sonotherm.campaign.reference

examples: $(READY)
	$(BIN)/python examples/simulate_camelina.py raw/camelina
	$(BIN)/python examples/simulate_dodecane_viscosity.py raw/dodecane_viscosity
	$(BIN)/python examples/simulate_fish_oil.py raw/fish_oil
	$(BIN)/python examples/simulate_soybean_oil.py raw/soybean_oil
	$(BIN)/python examples/simulate_water_calibration.py raw/water_calibration
