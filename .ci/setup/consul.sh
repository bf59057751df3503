#!/usr/bin/env bash
# Consul, for the rate limits that are kept in it. Debian 12 has none, so this is conda-forge's build.
set -euo pipefail

cache="$HOME/.cache/tarmac"
micromamba create --yes --quiet --prefix "$cache/consul" --channel conda-forge 'consul=1.7'
mkdir -p "$cache/bin"
ln -sf "$cache/consul/bin/consul" "$cache/bin/consul"
