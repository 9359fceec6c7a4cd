name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    name: Lints, tests and packages (without the recordings)
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          # cargo cannot install from a shallow clone.
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install the Rust that the lints are written for
        run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      - name: Say what is left out
        run: |
          text="Other people's recordings are not in the repository, so the tests whose names begin with shared_ do NOT run here. The log lists them. Run .ci/run beside ../shared before a release."
          echo "::warning title=Not every test runs here::$text"
          echo "$text" >> "$GITHUB_STEP_SUMMARY"
      - name: Let the tests make network namespaces of their own
        run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: .ci/run --without-shared
