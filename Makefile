# Each command sets up what it needs under .venv/ and build/, and redoes only what has changed.
PYTHON ?= python3
BENCH ?= benchmarks
SECONDS ?= 600
PAGES ?=
PICTURES ?= $(wildcard examples/*.py)
THALWEG_DATA ?= ../shared/data
RELEASE := 297111357aac4e999a14320485401471e1d4d538

DEV := .venv/dev
DEMO := .venv/demo
RUN := PATH="$(CURDIR)/$(DEV)/bin:$$PATH"
NATIVE := CMakeLists.txt $(shell find cmake cpp fortran tests/c tests/cpp examples/c examples/cpp)
PACKAGE := $(shell find python -name '*.py' -o -name '*.pyi')
CXX_FILES := $(shell find cpp tests examples -name '*.cpp' -o -name '*.hpp' -o -name '*.[ch]')
CXX_FOLDERS := cpp/bindings cpp/capi $(wildcard cpp/src/*) tests/cpp
COMMA := ,
SANITIZED = build/sanitize-$(subst $(COMMA),-,$*)
JOBS := $(shell getconf _NPROCESSORS_ONLN)

export CMAKE_INCLUDE_PATH := $(CURDIR)/build/doctest/usr/include

.PHONY: demo test quick sanitize package platforms fuzz lint format bench docs pages pictures clean

demo: $(DEMO)/.thalweg
	$(DEMO)/bin/thalweg demo

test: $(DEV)/.thalweg $(DEV)/.group-test
	$(RUN) ctest --test-dir build/dev --output-on-failure --no-tests=error -j $(JOBS)
	$(RUN) pytest -n $(JOBS) --maxprocesses 8 -p no:benchmark

quick: $(DEV)/.thalweg $(DEV)/.group-test
	$(RUN) pytest -n $(JOBS) --maxprocesses 8 -p no:benchmark -m "not slow"

sanitize: sanitize-address,undefined sanitize-thread

# Older sanitizers fail at random on the address layouts of newer kernels.
FIXED_LAYOUT := $(shell setarch -R true 2>/dev/null && echo setarch -R)

sanitize-%: $(DEV)/.group-build build/doctest/.found
	$(RUN) cmake -S . -B $(SANITIZED) -G Ninja -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS="-O1 -g1" \
		-DCMAKE_C_FLAGS="-O1 -g1" -DTHALWEG_SANITIZE=$*
	$(RUN) cmake --build $(SANITIZED) -j $(JOBS)
	$(RUN) $(FIXED_LAYOUT) ctest --test-dir $(SANITIZED) --output-on-failure --no-tests=error -j $(JOBS)

package: $(DEV)/.thalweg $(DEV)/.group-test
	$(RUN) pytest tests/install -p no:benchmark --durations 4

# Each file in cmake/toolchains names the Debian packages that it needs.
platforms: platform-aarch64 platform-windows

platform-%: build/checksums.txt
	$(RUN) cmake -S . -B build/$* -G Ninja --toolchain cmake/toolchains/$*.cmake -DTHALWEG_WERROR=ON \
		-DTHALWEG_CHECKSUMS="$(CURDIR)/$<" -DDOCTEST_INCLUDE_DIR="$(CURDIR)/build/doctest/alone"
	$(RUN) cmake --build build/$* -j $(JOBS)
	$(RUN) WINEPREFIX="$(CURDIR)/build/wine" WINEDEBUG=-all \
		ctest --test-dir build/$* --output-on-failure --no-tests=error -j $(JOBS)

build/checksums.txt: $(DEV)/.thalweg
	build/dev/thalweg_checksums >$@.part && mv $@.part $@
	@# A cross-compiler must see doctest without the headers of this system that lie beside it.
	mkdir -p build/doctest/alone
	cp -r $(firstword $(wildcard $(CMAKE_INCLUDE_PATH)/doctest /usr/include/doctest)) build/doctest/alone

fuzz: $(DEV)/.group-build build/doctest/.found
	$(RUN) cmake -S . -B build/fuzz -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None \
		-DCMAKE_CXX_FLAGS="-O1 -g1 -fsanitize=fuzzer-no-link" -DTHALWEG_SANITIZE=address,undefined \
		-DTHALWEG_FUZZ=ON
	$(RUN) cmake --build build/fuzz -j $(JOBS) --target fuzz_mesh
	cd build/fuzz && mkdir -p corpus && ./fuzz_mesh corpus -max_len=200 -len_control=0 -timeout=60 -max_total_time=$(SECONDS)

lint: $(DEV)/.thalweg $(DEV)/.group-lint
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(RUN) lint-imports --no-cache
	$(RUN) clang-format --dry-run --Werror $(CXX_FILES)
	$(MAKE) --no-print-directory -j $(JOBS) $(patsubst %,build/tidy/%.ok,$(CXX_FOLDERS))
	$(RUN) clang-tidy --quiet -p build/dev examples/cpp/*.cpp examples/c/*.c tests/c/*.c tests/platforms/*.cpp

format: $(DEV)/.group-lint
	$(RUN) ruff check --fix-only --quiet
	$(RUN) ruff format
	$(RUN) clang-format -i $(CXX_FILES)
	$(RUN) python tests/fortran_module.py

bench: $(DEV)/.thalweg $(DEV)/.group-test $(DEV)/.group-bench build/release/.$(RELEASE)
ifdef COMPARE
	@test -f ".benchmarks/$(COMPARE).json" || { echo "no baseline yet: make bench SAVE=$(COMPARE)"; exit 2; }
endif
	$(RUN) pytest $(BENCH) -W ignore --benchmark-quiet --benchmark-json build/benchmarks.json
ifdef SAVE
	mkdir -p .benchmarks && cp build/benchmarks.json ".benchmarks/$(SAVE).json"
endif
ifdef COMPARE
	$(RUN) python benchmarks/compare.py ".benchmarks/$(COMPARE).json" build/benchmarks.json
endif
	$(RUN) python benchmarks/report.py build/benchmarks.json $(if $(SAVE)$(COMPARE),,docs/performance.md)

# The benchmarks time the release beside this checkout.
build/release/.$(RELEASE): | $(DEV)/.group-build
	rm -rf $(@D) && mkdir -p $(@D)/source
	git archive -o $(@D)/source.tar $(RELEASE) && tar -xf $(@D)/source.tar -C $(@D)/source
	$(RUN) CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) pip install --quiet --no-build-isolation --no-deps \
		--target $(@D)/site $(@D)/source
	touch $@

docs: $(DEV)/.thalweg $(DEV)/.group-docs
	$(RUN) sphinx-build --quiet --fail-on-warning --fresh-env -d build/doctrees docs build/docs
	@echo "open build/docs/index.html"

pages: $(DEV)/.thalweg $(DEV)/.group-test
	$(RUN) THALWEG_DATA="$(abspath $(THALWEG_DATA))" MPLBACKEND=agg python tests/manual.py $(PAGES)

pictures: $(DEV)/.thalweg $(DEV)/.group-test
	cd docs/images && for script in $(abspath $(PICTURES)); do \
		$(RUN) THALWEG_DATA="$(abspath $(THALWEG_DATA))" python $$script || exit 1; done

clean:
	rm -rf .venv build thalweg-demo docs/reference

# Each folder is compiled as one file: see cmake/Unity.cmake.
.SECONDEXPANSION:
build/tidy/%.ok: $$(wildcard $$*/*.cpp) .clang-tidy $(filter %.hpp %.h,$(CXX_FILES))
	@echo clang-tidy $*
	@$(RUN) clang-tidy --quiet -p build/dev build/dev/CMakeFiles/*/Unity/*Source_$(*F)_cxx.cxx
	@mkdir -p $(@D) && touch $@

# Dependency groups need pip 25.1.
.PRECIOUS: .venv/%/.pip
.venv/%/.pip:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet 'pip>=25.1'
	touch $@

$(DEV)/.group-%: $(DEV)/.pip pyproject.toml
	$(DEV)/bin/pip install --quiet --group $*
	touch $@

# Without doctest on the system, Debian's package is unpacked here, which needs no privileges.
build/doctest/.found:
	mkdir -p $(@D)
	echo '#include <doctest/doctest.h>' | $(CXX) -x c++ -M - >/dev/null 2>&1 || \
		(cd $(@D) && (apt-get download doctest-dev || (apt-get update && apt-get download doctest-dev)) && \
		dpkg -x doctest-dev*.deb .) || (echo "the C++ tests need doctest 2.4.9 or later: install it"; exit 2)
	touch $@

$(DEV)/.thalweg: $(DEV)/.group-build build/doctest/.found $(NATIVE)
	$(RUN) CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) pip install --quiet --no-build-isolation --editable '.[gis,tables,cluster,xarray,samples,bmi]' \
		-C build-dir=build/dev -C cmake.define.THALWEG_TESTS=ON -C cmake.define.THALWEG_WERROR=ON \
		-C cmake.define.CMAKE_EXPORT_COMPILE_COMMANDS=ON -C install.strip=false
	touch $@

$(DEMO)/.thalweg: $(DEMO)/.pip pyproject.toml $(NATIVE) $(PACKAGE)
	$(DEMO)/bin/pip install --quiet --group build
	PATH="$(CURDIR)/$(DEMO)/bin:$$PATH" pip install --quiet --no-build-isolation . -C build-dir=build/demo
	touch $@
