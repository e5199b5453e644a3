#!/usr/bin/env bash
# Builds build-release/panelbridge, installing what the build lacks.
set -euo pipefail
cd "$(dirname "$0")/.."

# A compiler can take a gigabyte, and a small box has fewer of those than cores.
gigabytes=$(awk '/^MemAvailable:/ { print int($2 / 1000000) }' /proc/meminfo)
cores=$(nproc)
jobs=$((gigabytes < 1 ? 1 : gigabytes < cores ? gigabytes : cores))
unity=ON
((gigabytes >= 1)) || unity=OFF

deploy/install-deps.sh
cmake -S . -B build-release --log-level=WARNING -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTING=OFF \
  -DPANELBRIDGE_UNITY=$unity
cmake --build build-release --parallel "$jobs"
