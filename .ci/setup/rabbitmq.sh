#!/usr/bin/env bash
# RabbitMQ, for the bus. The tests start brokers of their own, so the system's service is not needed.
set -euo pipefail

[ -x /usr/lib/rabbitmq/bin/rabbitmq-server ] ||
  DEBIAN_FRONTEND=noninteractive apt-get install --yes --quiet --no-install-recommends rabbitmq-server
