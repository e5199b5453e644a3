#!/usr/bin/env bash
# make-addon.sh FOLDER: writes a local Home Assistant add-on, to be copied into its /addons folder.
# The Supervisor builds from that folder alone, so it holds the source too.
set -euo pipefail

if (($# != 1)) || [[ -e $1 ]]; then
  echo "Usage: $0 FOLDER, where FOLDER does not exist yet" >&2
  exit 2
fi
mkdir -p "$1"
addon=$(realpath "$1")
cd "$(dirname "$0")/../.."

tar --create --anchored --exclude-from .dockerignore --exclude "${addon#"$PWD/"}" -- * | tar --extract -C "$addon"
cat docker/Dockerfile deploy/home-assistant/stage.Dockerfile >"$addon/Dockerfile"
version=$(sed -nE 's/^project\(panelbridge VERSION ([0-9.]+).*/\1/p' CMakeLists.txt)
sed "s/@VERSION@/$version/" deploy/home-assistant/config.yaml.in >"$addon/config.yaml"
echo "Copy $addon into /addons of Home Assistant."
