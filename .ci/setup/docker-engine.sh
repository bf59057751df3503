#!/usr/bin/env bash
# A Docker engine and Compose, and the root file systems from which .ci/docker-lab makes stand-ins for the base images.
# No image registry is used, so each stand-in has the same program as its image, from Debian, conda-forge or Maven.
set -euo pipefail
cd "$(dirname "$0")/../.."
lab=/var/tmp/tarmac-docker-lab
mkdir -p "$lab"

DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends docker.io iptables iproute2 debootstrap
[ -d "$lab/compose" ] || micromamba create --yes --quiet --channel conda-forge --prefix "$lab/compose" docker-compose

version_of() { sed -nE "s#.*(FROM|image:) $1:([0-9.]+).*#\2#p" Dockerfile docker-compose.yml | head -1; }

# from_conda ROOT PACKAGE...: installs into the /usr/local of that root, where the published images have their programs.
from_conda() {
  rm -rf "$1/usr/local"
  micromamba create --yes --quiet --channel conda-forge --prefix "$1/usr/local" --relocate-prefix /usr/local "${@:2}"
}
from_debian() { APT_CONFIG='' DEBIAN_FRONTEND=noninteractive chroot "$1" apt-get install -y -qq --no-install-recommends "${@:2}"; }

if [ ! -e "$lab/roots/done" ]; then
  rm -rf "$lab/roots"
  node=$lab/roots/node servers=$lab/roots/servers
  mkdir -p "$node"
  debootstrap --variant=minbase bookworm "$node" >"$lab/debootstrap.log"
  rm "$node"/var/cache/apt/archives/*.deb
  printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$node/usr/sbin/policy-rc.d"
  APT_CONFIG='' chroot "$node" apt-get update -qq
  cp -a "$node" "$servers"

  # The build has no network, so what the Dockerfile installs waits in apt's cache.
  from_debian "$node" --download-only git ca-certificates
  chroot "$node" useradd --uid 1000 --create-home node
  from_conda "$node" "nodejs=$(version_of node | cut -d. -f1)"

  from_debian "$servers" redis-server rabbitmq-server wget netcat-openbsd >"$lab/servers.log" 2>&1
  chroot "$servers" useradd postgres
  from_conda "$servers" "postgresql=$(version_of postgres | cut -d. -f1)"
  micromamba create --yes --quiet --channel conda-forge --prefix "$servers/opt/mongodb" --relocate-prefix /opt/mongodb \
    "mongodb=$(version_of mongo | cut -d. -f1,2)"
  jlink --add-modules java.se,jdk.management,jdk.unsupported --no-header-files --strip-debug --output "$servers/opt/java"
  flock /var/tmp/tarmac-maven.lock mvn --batch-mode --quiet dependency:copy -DoutputDirectory="$servers/opt" -Dmdep.stripVersion \
    -Dartifact="io.zipkin:zipkin-server:$(version_of openzipkin/zipkin):jar:exec"
  touch "$lab/roots/done"
fi

# For added programs: a static BusyBox, and pip for the Python that RabbitMQ has brought. The example's wheels wait for it.
[ -e "$lab/roots/servers/usr/bin/pip" ] ||
  from_debian "$lab/roots/servers" busybox-static python3-pip python-is-python3 >>"$lab/servers.log" 2>&1
if ! cmp --silent examples/loyalty/requirements.txt "$lab/roots/wheels/requirements.txt"; then
  rm -rf "$lab/roots/wheels"
  python3 -m pip download --quiet --only-binary=:all: --python-version 3.11 --dest "$lab/roots/wheels" \
    --requirement examples/loyalty/requirements.txt
  cp examples/loyalty/requirements.txt "$lab/roots/wheels"
fi

if ! cmp --silent interop/spring/kafka/pom.xml "$lab/roots/kafka/pom.xml"; then
  rm -rf "$lab/roots/kafka"
  flock /var/tmp/tarmac-maven.lock mvn --batch-mode --quiet --file interop/spring/kafka/pom.xml package -Dlibs="$lab/roots/kafka"
  cp interop/spring/kafka/pom.xml "$lab/roots/kafka"
fi

# And what npm installs waits in its cache.
if ! cmp --silent package-lock.json "$lab/npm/package-lock.json"; then
  rm -rf "$lab/npm"
  mkdir "$lab/npm"
  cp package.json package-lock.json .npmrc "$lab/npm"
  npm ci --prefix "$lab/npm" --cache "$lab/roots/node/var/cache/npm" --ignore-scripts --silent
  rm -rf "$lab/npm/node_modules" "$lab/roots/node/var/cache/npm/_logs"
fi
