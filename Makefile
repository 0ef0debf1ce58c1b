PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PRODUCT := $(VENV)/.product
READY := $(VENV)/.installed
PYTEST := $(BIN)/python -m pytest -q -n auto --dist worksteal

.PHONY: install compare bytecode test test-docs test-slow lint smoke docs

install: $(READY)

$(PRODUCT): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# With every extra, and the tools for development.
$(READY): $(PRODUCT)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

# The paper's Table II.
compare: $(PRODUCT)
	@$(BIN)/ucbench compare

# Under PYTHONDONTWRITEBYTECODE, each process that a test starts would compile the sources again.
bytecode: $(READY)
	$(BIN)/python -m compileall -q ucbench solvers

test: bytecode
	$(PYTEST) -m 'not slow'

# The manual's examples. test-slow includes them.
test-docs: bytecode
	$(PYTEST) -m slow tests/docs

test-slow: bytecode
	$(PYTEST) -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(READY)
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . build/docs
	@echo "Open build/docs/docs/index.html"

smoke: $(READY)
	bash .ci/smoke $(BIN)/python

# Referees results folders or schedule files, and adopts what beats a record. A schedule file may need CASE.
.PHONY: adopt field join
adopt: $(READY)
	$(BIN)/python -m tools.adopt $(FROM) $(if $(CASE),--case $(CASE))
	$(BIN)/python -m tools.adopt_fronts $(FROM)
	$(BIN)/python -m tools.records_page

# Makes again those stored runs of the core suite that no longer repeat.
field: $(READY)
	$(BIN)/python -m tools.field

# Replays all of a results folder of the core suite, and adds its solvers to the stored runs, with their AUTHOR.
join: $(READY)
	$(BIN)/python -m tools.join "$$FROM" "$$AUTHOR"

# Runs reports/NAME.toml, and keeps its tables and main figures in reports/NAME/.
report-%: $(READY)
	$(BIN)/ucbench compare --study reports/$*.toml --out results/$*
	$(BIN)/python reports/keep.py results/$* reports/$*
