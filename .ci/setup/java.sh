#!/usr/bin/env bash
# Builds the Java programs that the interop suite runs against.
set -euo pipefail

if ! command -v mvn >/dev/null || ! command -v javac >/dev/null; then
  DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends maven openjdk-17-jdk-headless
fi
export MAVEN_OPTS="${MAVEN_OPTS:-} -XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
# Another set-up runs Maven too, and two at once can spoil its cache.
flock /var/tmp/tarmac-maven.lock mvn --batch-mode --quiet --file "$(dirname "$0")/../../interop/pom.xml" package
