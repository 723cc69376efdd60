name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  all:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - if: runner.os == 'Linux'
        run: >
          sudo apt-get update && sudo apt-get install --yes
          xvfb openbox weston xdotool x11-utils unzip fonts-inter libgtk-3-0t64 libnss3 libasound2t64 libgbm1
          dbus gnome-keyring libsecret-1-0 wine wine64
      # `npm run test:wine` gets Node for Windows with micromamba.
      - if: runner.os == 'Linux'
        uses: mamba-org/setup-micromamba@v2
      # The tests of managed windows place two windows side by side.
      - if: runner.os == 'Windows'
        run: Set-DisplayResolution -Width 1920 -Height 1080 -Force
        shell: powershell
      - run: npm ci
      # By itself, so that a failed download fails the run instead of falling back on a pinned build.
      - run: npx install-electron
      - run: bash .ci/run
        shell: bash
