# Tests on all three systems, and an installer for each. docs/install.md says which have really been tried.
name: Tests and installers

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-22.04, windows-latest, macos-15]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: bash .ci/run
      - if: runner.os == 'Linux' && matrix.python == '3.11'
        run: .venv/bin/python packaging/check_wheels.py

  installer:
    needs: test
    strategy:
      fail-fast: false
      matrix:
        include:
          - system: ubuntu-22.04
            program: dist/clearway/clearway
            pack: tar -C dist -czf dist/clearway-linux.tar.gz clearway
            file: dist/clearway-linux.tar.gz
          - system: windows-latest
            program: dist/clearway/clearway.exe
            pack: choco install innosetup --no-progress -y && iscc 'dist\clearway.iss'
            file: dist/clearway-setup.exe
          - system: macos-15
            program: dist/Clearway.app/Contents/MacOS/clearway
            pack: hdiutil create -volname Clearway -srcfolder dist/Clearway.app -format UDZO dist/Clearway.dmg
            file: dist/Clearway.dmg
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python packaging/launch.py bundle
      - name: Solve every example with the bundle
        run: |
          for example in resources/examples/*.json resources/examples/*.clearway; do
            ${{ matrix.program }} solve "$example" --out "$RUNNER_TEMP/plan" --tables --report
          done
      - run: ${{ matrix.pack }}
      - uses: actions/upload-artifact@v4
        with:
          name: clearway-${{ runner.os }}
          path: ${{ matrix.file }}
          if-no-files-found: error
