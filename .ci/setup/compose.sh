#!/bin/bash
# Compose's own parser, to check docker-compose.yml. Without the recommended packages it brings no engine.
set -euo pipefail
command -v docker-compose >/dev/null ||
  DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 install -y -qq --no-install-recommends docker-compose
