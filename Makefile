# make          build every program into build/bin
# make console  build the web console, fetching its packages with npm
# make run      set up, build and start a station on the simulated sea
# make test     set up, build and run the tests
# make screenshots  take the pictures of the console in docs/
# make bench    measure the figures in docs/performance.md
# make lint     run the format checks, linters and type checkers
# make format   rewrite the C sources in the project's format

BUILD ?= build
PYTHON ?= /usr/bin/python3
STATE ?= state
LISTEN ?= 127.0.0.1:8470
CFLAGS ?= -O2 -g

MAKEFLAGS += --no-print-directory
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell nproc)
endif

WARNINGS := -Wall -Wextra -Werror -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla -Wformat=2
LANGUAGE := -std=c11 -D_GNU_SOURCE -I. -I$(BUILD)/gen -isystem /usr/include/libxml2
MATHS := -fno-math-errno -fcx-limited-range
LIBS := -Wl,--as-needed -lzmq -lmicrohttpd -lgnutls -lsqlite3 -ljansson -lcrypto -lfftw3f -lfec \
        -lsndfile -linih -lxml2 -lcurl -lshp -lzip -lz -lm -pthread
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

sources = $(sort $(shell find $(1) -name '$(or $(2),*).c' 2>/dev/null))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

SERVICES := $(filter-out cli,$(notdir $(wildcard services/*)))
PROGRAMS := $(BUILD)/bin/shorecast $(SERVICES:%=$(BUILD)/bin/shorecast-%)
LIBRARY := $(BUILD)/libshorecast.a
TEST_LIBRARY := $(BUILD)/libtest.a
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(call sources,tests/unit,test_*))
BENCHES := $(patsubst %.c,$(BUILD)/%,$(call sources,tests/bench,bench_*))
C_SOURCES := $(call sources,common proto services tests)
C_FILES := $(C_SOURCES) $(shell find common proto services tests -name '*.h')
CONSOLE := dashboards/console
CONSOLE_PACKAGES := $(CONSOLE)/node_modules/.package-lock.json
CONSOLE_PAGE := $(BUILD)/share/shorecast/console/index.html

.PHONY: console screenshots
.PHONY: all run test bench lint format clean setup unit-tests sanitized-tests benches tidy
.SECONDARY:
.SECONDEXPANSION:
.DELETE_ON_ERROR:

# Plain make needs no network: it builds the console only once its packages are here.
all: $(PROGRAMS) $(if $(wildcard $(CONSOLE_PACKAGES)),$(CONSOLE_PAGE))

console: $(CONSOLE_PAGE)

setup:
	@scripts/setup.sh

run: setup
	@$(MAKE) all console
	@scripts/run.sh $(BUILD)/bin $(STATE) $(LISTEN)

# SANITIZE=1 also runs the C tests under AddressSanitizer and UndefinedBehaviorSanitizer.
test:
	@scripts/setup.sh --test
	@$(MAKE) all console unit-tests
	@$(if $(SANITIZE),$(MAKE) sanitized-tests)
	@$(PYTHON) tests/run.py $(BUILD) $(if $(SANITIZE),$(BUILD)/sanitized)

screenshots:
	@scripts/setup.sh --test
	@$(MAKE) all console
	@SHORECAST_BIN=$(abspath $(BUILD)/bin) node $(CONSOLE)/test/screenshots.js docs

bench:
	@scripts/setup.sh --test
	@$(MAKE) all console benches
	@set -e; for bench in $(BENCHES); do $$bench; done
	@set -e; for bench in $(wildcard tests/bench/bench_*.py); do \
	    SHORECAST_BIN=$(BUILD)/bin PYTHONPATH=tests/system $(PYTHON) $$bench; done

unit-tests: $(UNIT_TESTS)
benches: $(BENCHES)

sanitized-tests:
	@$(MAKE) BUILD=$(BUILD)/sanitized CFLAGS='-O2 -g $(SANITIZERS)' unit-tests

lint: tidy $(CONSOLE_PACKAGES)
	cd $(CONSOLE) && npm run --silent lint
	@clang-format --dry-run --Werror $(C_FILES)
	shellcheck .ci/run scripts/*.sh
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy --cache-dir $(BUILD)/mypy tests/run.py

tidy: $(C_SOURCES:%.c=$(BUILD)/tidy/%.ok)

format:
	@clang-format -i $(C_FILES)
	@$(if $(wildcard $(CONSOLE_PACKAGES)),cd $(CONSOLE) && npx prettier --write --log-level warn .)

clean:
	rm -rf $(BUILD)

$(CONSOLE_PACKAGES): $(CONSOLE)/package-lock.json
	@echo "  NPM $(CONSOLE)"
	@cd $(CONSOLE) && npm ci --ignore-scripts --loglevel error >/dev/null

$(CONSOLE_PAGE): $(CONSOLE_PACKAGES) $(CONSOLE)/build.js proto/openapi.yaml \
                 $(shell find $(CONSOLE)/src -type f)
	@echo "  JS  $(@D)"
	@node $(CONSOLE)/build.js $(@D)

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(CC) $(LANGUAGE) $(WARNINGS) $(MATHS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/obj/services/api/description.o: proto/openapi.yaml

$(BUILD)/tidy/%.ok: %.c $(BUILD)/obj/%.o .clang-tidy
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(LANGUAGE) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

$(LIBRARY): $(call objects,$(call sources,common proto))
$(TEST_LIBRARY): $(call objects,$(filter-out %/main.c,$(call sources,services tests/unit/support)))
$(LIBRARY) $(TEST_LIBRARY):
	@rm -f $@
	@$(AR) qcsT $@ $^

define link
@mkdir -p $(@D)
@echo "  LD  $@"
@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) $(1) -o $@
endef

$(BUILD)/bin/shorecast: $(call objects,$(call sources,services/cli)) $(LIBRARY)
	$(link)

$(BUILD)/bin/shorecast-%: $$(call objects,$$(call sources,services/$$*)) $(LIBRARY)
	$(link)

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(TEST_LIBRARY) $(LIBRARY)
	$(call link,-lcmocka)

-include $(C_SOURCES:%.c=$(BUILD)/obj/%.d)
