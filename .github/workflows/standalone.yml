name: Standalone application

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux build needs a glibc as new as the one that it was built on, hence the older Ubuntu.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install the system libraries that the build carries
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update -qq
          sudo apt-get install --yes --no-install-recommends xvfb $(python -c 'import run; print(*run.BUILD_PACKAGES)')
      - run: python run.py build
      - run: python run.py check --window
      - uses: actions/upload-artifact@v4
        with:
          name: SeabedAVA-${{ runner.os }}
          path: dist/SeabedAVA-*
          compression-level: 0
          if-no-files-found: error
