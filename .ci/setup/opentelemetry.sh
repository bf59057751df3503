#!/usr/bin/env bash
# OpenTelemetry's SDKs for Python and Node, as their makers publish them, and the example's other requirements.
set -euo pipefail
cd "$(dirname "$0")/../.."

home="$HOME/.cache/tarmac/opentelemetry"
mkdir -p "$home/node"

python3 -m venv "$home/python"
"$home/python/bin/pip" install --quiet --disable-pip-version-check --only-binary=:all: \
  --requirement examples/loyalty/requirements.txt opentelemetry-exporter-otlp-proto-grpc==1.45.2

# The last series of the SDK that runs on Node 20.
npm install --prefix "$home/node" --no-audit --no-fund --ignore-scripts --save-exact --loglevel=error \
  @opentelemetry/sdk-node@0.223.3 @opentelemetry/api@1.9.1 @opentelemetry/api-logs@0.223.3 \
  @opentelemetry/instrumentation-http@0.223.3 @opentelemetry/instrumentation-amqplib@0.70.0 amqplib@0.10.9
