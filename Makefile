PYTHON ?= $(shell command -v python || command -v python3)
# Where pip refuses this Python, as it does Debian's own, the project gets an environment of its own.
ifneq ($(shell "$(PYTHON)" -m pip install -q --no-index pip >/dev/null 2>&1 && echo accepted),accepted)
BASE_PYTHON := $(PYTHON)
VENV = .venv/bin/pip
override PYTHON := $(CURDIR)/.venv/bin/python
else
# Absolute, since one recipe changes folder.
override PYTHON := $(shell "$(PYTHON)" -c 'import sys; print(sys.executable)')
endif
FEATURES = cluster,exact,maps,plot,xlsx
TEST_EXTRAS = test,$(FEATURES)
LINT_EXTRAS = lint,$(FEATURES)
DOCS_EXTRAS = docs,plot
CHECKED = build/checked/lib
CHECKED_TESTS = core solver/search solver/bound solver/problem test_replays.py test_runs.py formats/test_instance_files.py
LOWEST = build/lowest
PYTEST = -m pytest -n auto --maxprocesses 8
BUILD_TOOLS = "setuptools>=77" "Cython>=3.1"

.PHONY: build compile demo data test-tools test test-checked test-lowest pin-replays lint docs benchmarks clean

# $(call install,EXTRAS) links this checkout into the active Python, with what it needs.
install = WLP_COMPILED=1 "$(PYTHON)" -m pip install -q --no-build-isolation -e ".$(1)"

build: compile
	$(call install,)
	@$(if $(VENV),echo 'wlp is built in .venv. To use it: . .venv/bin/activate',true)

demo: build
	"$(PYTHON)" -m wlp data/medium.dzn out.txt 5 7

data: $(VENV)
	"$(PYTHON)" -m pip install -q "pooch>=1.8"
	"$(PYTHON)" benchmarks/fetch_data.py

.venv/bin/pip:
	"$(BASE_PYTHON)" -m venv .venv || \
		{ echo 'On Debian and Ubuntu: sudo apt install python3-venv python3-dev' >&2; exit 1; }

compile: $(VENV)
	"$(PYTHON)" -m pip install -q $(BUILD_TOOLS)
	"$(PYTHON)" setup.py -q build_ext --inplace

test-tools: compile
	$(call install,[$(TEST_EXTRAS)])

test: test-tools
	"$(PYTHON)" $(PYTEST)

# The tests of the core and the search, on a separate build that checks every index.
test-checked: test-tools
	WLP_BOUNDS_CHECK=1 "$(PYTHON)" setup.py -q build --build-lib $(CHECKED)
	cd $(CHECKED) && "$(PYTHON)" $(PYTEST) $(CHECKED_TESTS:%="$(CURDIR)/tests/%")

# The same suite on the lowest versions that pyproject.toml declares. Their wheels end at Python 3.11.
test-lowest: $(VENV)
	"$(PYTHON)" -m pip install -q uv
	rm -rf $(LOWEST) && mkdir -p $(LOWEST)/source
	cp -R wlp wlpcore setup.py pyproject.toml README.md LICENSE $(LOWEST)/source
	"$(PYTHON)" -m venv $(LOWEST)/venv
	"$(PYTHON)" -m uv pip install -q --python $(LOWEST)/venv --resolution lowest-direct --upgrade \
		$(BUILD_TOOLS) -r pyproject.toml $$(echo ,$(TEST_EXTRAS) | sed 's/,/ --extra /g')
	$(LOWEST)/venv/bin/pip install -q --no-build-isolation --no-deps ./$(LOWEST)/source
	cd $(LOWEST) && venv/bin/python $(PYTEST) "$(CURDIR)/tests"

pin-replays: test-tools
	"$(PYTHON)" tests/test_replays.py
	"$(PYTHON)" tests/test_tutorials.py

lint: compile
	$(call install,[$(LINT_EXTRAS)])
	"$(PYTHON)" -m ruff check .
	"$(PYTHON)" -m ruff format --check .
	"$(PYTHON)" -m cython_lint.cython_lint wlpcore/*.pyx wlpcore/*/*.pyx wlpcore/*/*.pxd
	"$(PYTHON)" -m mypy

docs: compile
	$(call install,[$(DOCS_EXTRAS)])
	"$(PYTHON)" -m mkdocs build

benchmarks: test-tools data
	"$(PYTHON)" -m pip install -q kmedoids
	"$(PYTHON)" benchmarks/measure.py --jobs 2

clean:
	rm -rf build dist wlp/examples *.egg-info wlpcore/*.so wlpcore/*/*.so
