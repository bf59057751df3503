#!/usr/bin/env bash
# The newest Node, Node for Windows to run under Wine, and the checker of GitHub workflows.
set -euo pipefail

cache="$HOME/.cache/tarmac"
create() { micromamba create --yes --quiet --channel conda-forge --prefix "$cache/$1" "${@:2}"; }
create newest-node 'nodejs>=26'
create windows-node --platform win-64 'nodejs=22'
create actionlint actionlint
mkdir -p "$cache/bin"
ln -sf "$cache/actionlint/bin/actionlint" "$cache/bin/actionlint"
