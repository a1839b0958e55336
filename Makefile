# make demo | test | faults | lint | bench | clean
# With a ROS 2 installation sourced these use it. Otherwise they install ROS 2 from wheels.

PYTHON ?= python3

# Wheels in an active virtual environment do not count: another environment cannot see them.
IS_SOURCED := import rclpy, sys; print("ros_wheels_bootstrapper" not in sys.modules)

ifeq ($(shell $(PYTHON) -c '$(IS_SOURCED)' 2>/dev/null),True)
  VENV := .venv-$(or $(ROS_DISTRO),sourced)
  VENV_OPTIONS := --system-site-packages
  DEMO_PYTHON := $(PYTHON)
  COLCON := $(shell command -v colcon)
else
  VENV := .venv
  WHEELS := $(VENV)/.wheels
  DEMO_PYTHON := $(VENV)/bin/python
endif

PIP := $(VENV)/bin/python -m pip install --quiet --disable-pip-version-check
TYPES := $(CURDIR)/$(VENV)/interfaces
WITH_TYPES := PYTHONPATH="$(TYPES)/python$${PYTHONPATH:+:$$PYTHONPATH}" \
  LD_LIBRARY_PATH="$(TYPES)/lib$${LD_LIBRARY_PATH:+:$$LD_LIBRARY_PATH}"
COLCON_BUILD := $(COLCON) --log-base $(VENV)/log build --paths . \
  --build-base $(VENV)/build --install-base $(VENV)/install

# The node tests mostly wait, so there are more workers than cores. They start the node over a
# hundred times, and each start would compile it again, and start threads that it has no use for.
WORKERS ?= 6
FAST_START := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1

.PHONY: demo test faults lint bench clean

demo: $(WHEELS)
	@$(DEMO_PYTHON) -m quat_euler_node.cli demo

# The launch tests look the package up in ROS's index, so a sourced ROS needs a colcon build.
test: $(VENV)/.test $(VENV)/.types
	$(if $(COLCON),$(COLCON_BUILD) && . $(VENV)/install/local_setup.sh &&) \
	$(WITH_TYPES) $(FAST_START) $(VENV)/bin/python -m pytest --numprocesses $(WORKERS) $(ARGS)

faults: $(VENV)/.test
	test/faults/run $(VENV)/bin/python -m pytest test/faults $(ARGS)

lint: $(VENV)/.tools
	$(VENV)/bin/ruff check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports --no-cache

# An installed package is compiled already, and so are its peers.
bench: $(VENV)/.tools $(VENV)/.types
	$(WITH_TYPES) PYTHONDONTWRITEBYTECODE= $(VENV)/bin/python -m benchmarks $(ARGS)

clean:
	rm -rf .venv .venv-* *.egg-info

$(VENV)/.made:
	$(PYTHON) -m venv $(VENV_OPTIONS) $(VENV)
	@touch $@

$(VENV)/.wheels: setup.py $(VENV)/.made
	$(PIP) --editable '.[standalone]'
	@touch $@

$(VENV)/.test: setup.py $(VENV)/.made $(WHEELS)
	$(PIP) --editable '.[test]' $(if $(WHEELS),--requirement test/interfaces/requirements.txt)
	@touch $@

# The test extra is named again because it holds numpy at the system's version.
$(VENV)/.tools: Makefile $(VENV)/.test
	$(PIP) 'ruff~=0.17.8' 'mypy~=2.5.0' 'import-linter~=2.15' \
	  types-PyYAML types-tqdm scipy --editable '.[test]'
	@touch $@

$(VENV)/.types: $(VENV)/.test $(shell find test/interfaces -type f)
	@if command -v cmake >/dev/null && command -v c++ >/dev/null; then \
	  test/interfaces/build $(VENV) "$(TYPES)" && touch $@; \
	else \
	  echo 'Without cmake and a C++ compiler, the tests of custom types are skipped.'; \
	fi
