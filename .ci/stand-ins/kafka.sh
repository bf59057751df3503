#!/bin/sh
# Like the published image: KAFKA_SOME_KEY becomes the broker's some.key, and the storage is formatted at each start.
set -e
env | grep -v ^KAFKA_HEAP_OPTS= | sed -n 's/^KAFKA_//p' | awk '{
  key = tolower(substr($0, 1, index($0, "="))); gsub("_", ".", key); print key substr($0, length(key) + 1)
}' >/tmp/server.properties
java="java $KAFKA_HEAP_OPTS -XX:TieredStopAtLevel=1 -cp /opt/kafka/*"
set -f
$java kafka.tools.StorageTool format --ignore-formatted --cluster-id dGFybWFjLXRlc3Qta2Fma2E --config /tmp/server.properties
exec $java kafka.Kafka /tmp/server.properties
