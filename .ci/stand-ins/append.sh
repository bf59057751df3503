#!/bin/sh
# Runs a container's command with the options by which the published image opens its server to the network.
options=$1
shift
exec "$@" $options
