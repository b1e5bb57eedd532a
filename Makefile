# Each target creates .venv and installs what it needs. Pass flags in ARGS: make serve ARGS="--port 9000"

PYTHON ?= python3
# Python compiles the few modules that are used, once. pip would compile them all, which takes a minute.
export PIP_COMPILE := 0
unexport PYTHONDONTWRITEBYTECODE
# The kernels compile while the test tools, Chromium and PostgreSQL install.
MAKEFLAGS += --jobs=3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install -c constraints.txt
# One at a time, even under make -j, as apt allows no second run.
APT := [ "$$(id -u)" = 0 ] && DEBIAN_FRONTEND=noninteractive flock .venv/.apt \
	sh -c 'apt-get update -qq && apt-get install -y -qq --no-install-recommends "$$0"'
HAS_CHROMIUM := { command -v chromium-headless-shell || command -v chromium || command -v chromium-browser \
	|| command -v google-chrome; } >/dev/null

.PHONY: serve demo test lint browser system-browser postgres container compose proxy optuna combinations

serve: .venv/.compiled
	$(BIN)/telescope serve $(ARGS)

demo: .venv/.compiled
	$(BIN)/telescope demo

# Three at once keep two cores busy, since many tests wait for a server.
test: .venv/.bytecode .venv/.compiled browser postgres
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: .venv/.test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Outside CI, as they are slow or need more: buildah and root; Docker Compose; nginx and openssl.
container compose proxy: .venv/.test-tools
	$(BIN)/pytest tests/deployment/check_$@.py $(ARGS)

compose: postgres

# Optuna's own cases for samplers on the real model, which takes minutes. CI runs them on a fake one.
optuna: .venv/.test-tools .venv/.compiled
	$(BIN)/pytest tests/client/check_optuna.py $(ARGS)

# Random combinations of every feature, at about 5 s each. CI runs a few. make combinations ARGS="--seeds 0 100"
combinations: .venv/.test-tools .venv/.compiled
	$(BIN)/python -m tests.combinations $(ARGS)

# For the dashboard's tests: a Chromium on PATH, else Debian's, else Playwright's own.
browser: system-browser .venv/.test-tools
	@$(HAS_CHROMIUM) || $(BIN)/playwright install --only-shell chromium \
		|| { echo "The tests need Chromium. Install it so that it is on PATH." >&2; exit 1; }

system-browser: | $(BIN)/pip
	@$(HAS_CHROMIUM) || { $(APT) chromium-headless-shell; } || true

# For the database tests: an installed PostgreSQL, else Debian's, else conda-forge's.
postgres: .venv/.test-tools
	@$(BIN)/python -c 'from tests.support.postgres import programs; programs()' 2>/dev/null \
		|| { $(APT) postgresql; } \
		|| { conda=$$(command -v micromamba || command -v conda) \
			&& "$$conda" create -qy -p "$(CURDIR)/.venv/postgres" --override-channels -c conda-forge postgresql; } \
		|| { echo "The tests need a PostgreSQL server. Install one so that its initdb is on PATH." >&2; exit 1; }

$(BIN)/pip:
	@$(PYTHON) scripts/prepare_environment.py --check-only
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python scripts/prepare_environment.py
	$(INSTALL) -e .
	touch $@

.venv/.test-tools: .venv/.installed
	$(INSTALL) -e '.[test]'
	touch $@

# Otherwise each of the test processes would compile the same modules at the same time. They report any error.
.venv/.bytecode: .venv/.test-tools
	-$(BIN)/pytest --collect-only >/dev/null
	touch $@

# The kernels are cached on disk. Compiling them now spares the first suggestion the wait.
.venv/.compiled: .venv/.installed $(wildcard lookahead/kernels/*.py)
	@echo "Compiling the numerical kernels. This takes up to a minute, once."
	$(BIN)/python -c 'from telescope_worker.warmup import warm_up; warm_up()'
	touch $@
