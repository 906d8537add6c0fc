# Builds every prebuild, assembles one tarball, and tests that tarball on each platform.
# It publishes nothing: see "Releasing" in docs/maintaining.md.
name: Release

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

env:
  # AlmaLinux 8 has glibc 2.28, the oldest that Node 20 runs on. Its toolsets link what is new in
  # libstdc++ statically.
  GLIBC_SETUP: >-
    dnf -y module install nodejs:22 &&
    dnf -y install gcc-toolset-13-gcc-c++ make cmake &&
    . /opt/rh/gcc-toolset-13/enable
  MUSL_SETUP: apk add g++ make cmake eigen-dev

jobs:
  build-linux:
    strategy:
      matrix:
        include:
          - { target: linux-x64, runner: ubuntu-24.04, image: 'almalinux:8' }
          - { target: linux-arm64, runner: ubuntu-24.04-arm, image: 'almalinux:8' }
          - { target: linux-x64-musl, runner: ubuntu-24.04, image: 'node:20-alpine3.19' }
          - { target: linux-arm64-musl, runner: ubuntu-24.04-arm, image: 'node:20-alpine3.19' }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v6
      # AlmaLinux 8 has only Eigen 3.3. Eigen is all headers, so the runner's serves as well.
      - if: matrix.image == 'almalinux:8'
        run: |
          sudo apt-get update
          sudo apt-get install -y libeigen3-dev
          echo 'MOUNTS=-v /usr/include/eigen3:/usr/include/eigen3:ro' >> "$GITHUB_ENV"
      # Not `container:`, because actions cannot run in Alpine on arm64.
      - run: >-
          docker run --rm -v "$PWD:/source" ${{ env.MOUNTS }} -w /source ${{ matrix.image }} sh -c
          "${{ endsWith(matrix.target, '-musl') && env.MUSL_SETUP || env.GLIBC_SETUP }} &&
          npm run prebuild -- ${{ matrix.target }}"
      - uses: actions/upload-artifact@v6
        with:
          name: prebuild-${{ matrix.target }}
          path: prebuilds
          if-no-files-found: error

  build-others:
    strategy:
      matrix:
        include:
          - { target: darwin-arm64, runner: macos-15 }
          - { target: darwin-x64, runner: macos-15 }
          - { target: win32-x64, runner: ubuntu-24.04 }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - if: matrix.target == 'win32-x64'
        run: sudo apt-get update && sudo apt-get install -y g++-mingw-w64-x86-64-posix libeigen3-dev
      - if: runner.os == 'macOS'
        run: brew install eigen
      - run: npm run prebuild -- ${{ matrix.target }}
      - uses: actions/upload-artifact@v6
        with:
          name: prebuild-${{ matrix.target }}
          path: prebuilds
          if-no-files-found: error

  assemble:
    needs: [build-linux, build-others]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - uses: actions/download-artifact@v7
        with:
          pattern: prebuild-*
          merge-multiple: true
          path: prebuilds
      - run: npm pack
      - name: Check that the tag names this version
        if: github.ref_type == 'tag'
        run: test -f "smoothsplines-${GITHUB_REF_NAME#v}.tgz"
      - uses: actions/upload-artifact@v6
        with:
          name: tarball
          path: smoothsplines-*.tgz
          if-no-files-found: error

  test-linux:
    needs: assemble
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
        # None of these has a compiler.
        image: ['almalinux:8', 'node:20-bullseye-slim', 'node:24-slim', 'node:22-alpine']
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v7
        with:
          name: tarball
      - run: >-
          docker run --rm -v "$PWD:/source" -w /source ${{ matrix.image }} sh -c
          '(command -v node || dnf -y module install nodejs:22) &&
          node scripts/checks/tarball.mjs smoothsplines-*.tgz'

  test-others:
    needs: assemble
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, macos-15-intel, windows-2022]
        node: [20, 22, 24]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: ${{ matrix.node }}
      - uses: actions/download-artifact@v7
        with:
          name: tarball
      - run: node scripts/checks/tarball.mjs smoothsplines-*.tgz
        shell: bash
