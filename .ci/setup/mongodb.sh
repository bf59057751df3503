#!/usr/bin/env bash
# MongoDB, of the release series that Compose and Kubernetes run. Debian has none, so this is conda-forge's build.
set -euo pipefail

cache="$HOME/.cache/tarmac"
micromamba create --yes --quiet --prefix "$cache/mongodb" --channel conda-forge 'mongodb=7.0'
mkdir -p "$cache/bin"
ln -sf "$cache/mongodb/bin/mongod" "$cache/bin/mongod"
