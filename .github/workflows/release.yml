name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  checks:
    uses: ./.github/workflows/ci.yml

  build:
    strategy:
      matrix:
        include:
          - { arch: amd64, runner: ubuntu-24.04 }
          - { arch: arm64, runner: ubuntu-24.04-arm }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    # What is built on Debian 12 also runs on Raspberry Pi OS 12, and on anything newer.
    container: rust:1.95-bookworm
    env:
      ARCH: ${{ matrix.arch }}
    steps:
      - uses: actions/checkout@v4
      - name: Build the package, and try it
        run: |
          make deb
          apt-get install --yes ./target/adsbrx_*.deb
          test "$(adsbrx --version)" = "adsbrx ${GITHUB_REF_NAME#v}"
          adsbrx testdata/sky.cu8 | grep --count '"lat"'
      - name: Build a binary that needs no SoapySDR, and try it
        run: |
          cargo build --release --locked --no-default-features --features web,mqtt
          target/release/adsbrx testdata/sky.cu8 | grep --count '"lat"'
      - name: Pack both binaries
        run: |
          mkdir dist
          cp target/adsbrx_*.deb dist
          name=dist/adsbrx-${GITHUB_REF_NAME#v}-linux-$ARCH
          strip target/release/adsbrx
          tar -czf "$name.tar.gz" LICENSE README.md docs -C /usr/bin adsbrx
          tar -czf "$name-without-soapysdr.tar.gz" LICENSE README.md docs -C target/release adsbrx
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.arch }}
          path: dist

  publish:
    needs: [checks, build]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum adsbrx* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes adsbrx* SHA256SUMS
