name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      image: debian:12
      # Some tests make namespaces and small file systems. Without this they are skipped.
      options: --privileged --init
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
