name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  checks:
    name: Lints, tests, packages and ARM (without the recordings)
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    container:
      # Debian 12, with the Rust that the lints are written for.
      image: rust:1.95-bookworm
      # Some checks make network and mount namespaces of their own.
      options: --privileged
    steps:
      - uses: actions/checkout@v4
        with:
          # cargo cannot install from a shallow clone.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: Say what is left out
        run: |
          text="Other people's recordings are not in the repository, so the tests whose names begin with shared_ do NOT run here. The log lists them. Run .ci/run beside ../shared before a release."
          echo "::warning title=Not every test runs here::$text"
          echo "$text" >> "$GITHUB_STEP_SUMMARY"
      - run: git config --global --add safe.directory '*'
      - run: .ci/run --without-shared

  other-systems:
    name: Build and decode a capture, without SoapySDR
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - shell: bash
        run: |
          cargo run --locked --no-default-features --features web,mqtt -- testdata/sky.cu8 >frames
          grep --count '"lat"' frames
