PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: reproduce test lint lab bench

reproduce: $(READY)
	$(BIN)/srgmlab reproduce --out out

test: $(READY)
	OMP_NUM_THREADS=1 $(BIN)/pytest --nbval-lax --nbval-current-env -n 2 --dist loadscope

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[bench]'
	for name in optima speed scaling panels reading forecasting; do $(BIN)/python benchmarks/$$name.py || exit; done

lab: $(READY)
	$(BIN)/jupyter lab --notebook-dir=. --LabApp.default_url=/lab/tree/notebooks/quickstart.ipynb

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "srgmlab needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
