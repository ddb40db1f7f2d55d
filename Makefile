# Each target sets up what it needs: a venv in .venv, and the system libraries of Qt.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# The warning that is hidden says that an editable install can be shadowed by a folder of its name.
INSTALL := PYTHONWARNINGS="ignore:Editable installation" $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

# Without stored bytecode every process compiles the source again, which would spoil timings.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo gui test lint docs bundle bench fuzz screenshots clean

demo: $(VENV)/run.installed
	$(BIN)/vnabench demo -o vnabench-demo --force

gui: $(VENV)/run.installed
	$(BIN)/python scripts/qt_libraries.py --display
	$(BIN)/vnabench gui

test: $(VENV)/dev.installed
	$(BIN)/python scripts/qt_libraries.py
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright
	$(BIN)/check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml

docs: $(VENV)/docs.installed
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --conf-dir scripts/site --doctree-dir build/doctrees docs build/site
	@echo "The manual is in build/site/index.html"

bundle: | $(BIN)/pip
	$(BIN)/python scripts/qt_libraries.py --display
	$(BIN)/python bundle/build.py

bench: $(VENV)/bench.installed
	$(BIN)/python scripts/qt_libraries.py
	$(BIN)/python benchmarks/run.py $(ONLY)

fuzz: $(VENV)/fuzz.installed
	$(BIN)/python scripts/qt_libraries.py
	$(BIN)/python -m fuzz $(ONLY)

screenshots: $(VENV)/run.installed
	$(BIN)/python scripts/qt_libraries.py
	$(BIN)/python scripts/screenshots.py

clean:
	rm -rf $(VENV) build dist *.egg-info vnabench-demo

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "vnabench needs Python 3.11 or later; try: make PYTHON=python3.12")'
	@# Debian's Python lacks ensurepip unless python3-venv is installed; its pip can stand in.
	$(PYTHON) -m venv $(VENV) >/dev/null || { $(PYTHON) -m venv --without-pip $(VENV) && \
		$(PYTHON) -m pip --python $(BIN)/python install --quiet pip; }

$(VENV)/run.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e .
	touch $@

$(VENV)/dev.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[dev]'
	touch $@ $(VENV)/run.installed

$(VENV)/docs.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[docs]'
	touch $@ $(VENV)/run.installed

$(VENV)/bench.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[bench]'
	touch $@ $(VENV)/run.installed

$(VENV)/fuzz.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[fuzz]'
	touch $@ $(VENV)/run.installed
