ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
SOURCES := pyproject.toml CMakeLists.txt $(sort $(shell find mipvrp -name '*.[ch]pp' -o -name CMakeLists.txt))
# Builds wheels and tries them. It needs nothing of .venv.
TOOLCHAIN := PATH="$(CURDIR)/build/tools/bin:$$PATH" python
# pytest's arguments for the wheels' tests, such as TESTS=tests/cli.
TESTS ?=
QUICK_TESTS := tests/cli tests/exact/test_labelling.py tests/exact/test_builds.py tests/formulations/test_editing.py \
	tests/report tests/runtime/test_processes.py tests/test_compatibility.py

.PHONY: demo test lint docs wheels test-install test-quick test-versions test-windows

demo: .venv/installed
	$(BIN)/mipvrp solve instances/cvrp-50.vrp

test: .venv/installed
	$(BIN)/pytest -n auto

lint: .venv/installed
	bash .ci/lint

docs: .venv/installed
	$(BIN)/mkdocs build --strict

wheels: build/tools/installed
	$(TOOLCHAIN) toolchain/wheels.py

# Installs without a compiler: from the wheel, the source distribution and a git URL.
test-install: .venv/installed build/tools/installed
	$(TOOLCHAIN) toolchain/wheels.py --system own --python $$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_python_version())')
	MIPVRP_TEST_INSTALL=1 $(BIN)/pytest tests/test_install.py $(TESTS)

test-quick: build/tools/installed
	$(TOOLCHAIN) toolchain/try_wheel.py --python 3.14 -n auto $(QUICK_TESTS)

test-versions: build/tools/installed
	$(TOOLCHAIN) toolchain/try_wheel.py --python 3.11 --oldest -n auto $(TESTS)
	$(TOOLCHAIN) toolchain/try_wheel.py --python 3.14 -n auto $(TESTS)

# Before Python 3.13, Dask waits for ever for the coarse clock of Windows, which Wine does not have.
test-windows: build/tools/installed
	$(TOOLCHAIN) toolchain/try_wheel.py --python 3.14 --windows -n auto -rfEs $(TESTS)

# A file that was moved or removed has no newer date, so the list itself is compared.
ifneq ($(strip $(SOURCES)),$(shell cat .venv/installed 2>/dev/null))
.PHONY: .venv/installed
endif

# Editable, so only a change to the kernels or the dependencies needs another install.
.venv/installed: $(SOURCES)
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[test,lint,docs,cluster]'
	$(BIN)/python -m compileall -q mipvrp formulations heuristics
	@echo $(SOURCES) > $@

build/tools/installed: pyproject.toml
	test -d build/tools || $(PYTHON) -m venv build/tools
	build/tools/bin/python -m pip install --quiet 'pip>=25.1'
	build/tools/bin/python -m pip install --quiet --group toolchain
	@echo > $@
