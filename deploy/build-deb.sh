#!/usr/bin/env bash
# Builds build-release/panelbridge_VERSION_ARCH.deb for the Debian release that it runs on.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-deps.sh --package
deploy/build.sh
rm -f build-release/*.deb
cmake --build build-release --target package
echo "Install it with: sudo apt install" "$PWD"/build-release/*.deb
