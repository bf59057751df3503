#!/usr/bin/env bash
# Chromium for the pages, Redis for the shared stores, nginx and wrk for the benchmarks.
set -euo pipefail
apt-get install -y -qq --no-install-recommends chromium fonts-dejavu-core fonts-liberation redis-server nginx-light wrk
