# Each target installs the system packages that it needs, and says so.

# Runs once, when a target first needs it.
FEATURES = $(eval FEATURES := $$(shell packaging/prepare-build))$(FEATURES)
TARGET := $(or $(CARGO_TARGET_DIR),target)
ADSBRX := $(TARGET)/release/adsbrx
# `make deb ARCH=arm64` builds for a Raspberry Pi on another kind of machine.
ARCH = $(shell dpkg --print-architecture 2>/dev/null)
LOGS ?= ../shared/data/logs/alabama.beast ../shared/data/logs/france.jsonl.gz

.PHONY: build demo test bench bench-decode deb

build:
	cargo build --release --locked $(FEATURES)

# A few seconds of simulated traffic.
demo: build
	$(ADSBRX) --demo --duration 5 -o table

# The tests that need only Rust. .ci/run runs the others too.
test:
	cargo test --locked $(FEATURES)

# Frames and CPU time beside dump1090-mutability, and beside any PEERS="PATH..." and DUMP978=PATH.
# Then multilateration, and the station under load, beside any other build BESIDE=PATH.
bench: build .ci/venv
	packaging/install-packages dump1090-mutability time
	.ci/venv/bin/python benches/peers.py $(PEERS)
	.ci/venv/bin/python benches/links.py --adsbrx $(ADSBRX) $(PEERS) $(DUMP978)
	.ci/venv/bin/python benches/mlat.py --adsbrx $(ADSBRX)
	.ci/venv/bin/python benches/mlat_rough.py --adsbrx $(ADSBRX)
	.ci/venv/bin/python benches/station.py --adsbrx $(ADSBRX) $(BESIDE:%=--beside %)

# Beast to JSON beside pyModeS and rs1090, on any logs that have times.
bench-decode: build .ci/venv
	.ci/venv/bin/python benches/decode.py $(LOGS)

ifeq ($(ARCH),$(shell dpkg --print-architecture 2>/dev/null))
deb: build
	packaging/install-packages dpkg-dev
	packaging/build-deb $(ADSBRX) $(TARGET)
else ifeq ($(ARCH),arm64)
deb:
	packaging/install-packages dpkg-dev
	packaging/for-arm64 cargo build --release --locked --target aarch64-unknown-linux-gnu $(CARGO_FLAGS)
	packaging/for-arm64 packaging/build-deb $(TARGET)/aarch64-unknown-linux-gnu/release/adsbrx $(TARGET)
else
deb:
	$(error ARCH can be arm64, or left out to build for this machine)
endif

# The Python packages of the benchmarks, the comparison tests and the linters.
.ci/venv: tests/requirements.txt
	python3 -c 'import ensurepip' 2>/dev/null || packaging/install-packages python3-venv
	python3 -m venv $@
	$@/bin/pip install --quiet --requirement $< || { rm -r $@; exit 1; }
	touch $@
