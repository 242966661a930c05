PYTHON ?= $(shell command -v python || command -v python3)
# Absolute, since one recipe changes folder.
override PYTHON := $(shell "$(PYTHON)" -c 'import sys; print(sys.executable)')
FEATURES = cluster,exact,plot,xlsx
TEST_EXTRAS = test,$(FEATURES)
LINT_EXTRAS = lint,$(FEATURES)
CHECKED = build/checked/lib
PIP_HINT = printf '%s\n' '' 'If pip refuses to change this Python, make a virtual environment first:' \
	'    python3 -m venv .venv && . .venv/bin/activate' >&2; exit 1

.PHONY: build compile test-tools test test-checked lint clean

# $(call install,EXTRAS) links this checkout into the active Python, with what it needs.
install = WLP_COMPILED=1 "$(PYTHON)" -m pip install -q --no-build-isolation -e ".$(1)"

build: compile
	$(call install,)

compile:
	@"$(PYTHON)" -m pip install -q "setuptools>=77" "Cython>=3.1" || { $(PIP_HINT); }
	"$(PYTHON)" setup.py -q build_ext --inplace

test-tools: compile
	$(call install,[$(TEST_EXTRAS)])

test: test-tools
	"$(PYTHON)" -m pytest

# The same suite on a separate build that checks every index.
test-checked: test-tools
	WLP_BOUNDS_CHECK=1 "$(PYTHON)" setup.py -q build --build-lib $(CHECKED)
	cd $(CHECKED) && "$(PYTHON)" -m pytest "$(CURDIR)/tests"

lint: compile
	$(call install,[$(LINT_EXTRAS)])
	"$(PYTHON)" -m ruff check .
	"$(PYTHON)" -m ruff format --check .
	"$(PYTHON)" -m cython_lint.cython_lint wlpcore/*.pyx wlpcore/*.pxd
	"$(PYTHON)" -m mypy

clean:
	rm -rf build dist *.egg-info wlpcore/*.so
