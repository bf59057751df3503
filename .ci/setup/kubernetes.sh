#!/usr/bin/env bash
# Kustomize, and a decoder made of the API's own types, to check deploy/kubernetes.
set -euo pipefail
export CGO_ENABLED=0 GOBIN="$HOME/.cache/tarmac/bin"
cd "$(dirname "$0")/../../e2e/kubernetes/strict-decode"

# Each runs for a moment only, so their own packages are compiled unoptimised, which is quicker.
flags=(-buildvcs=false '-ldflags=-s -w')
for owner in k8s.io sigs.k8s.io github.com google.golang.org go.yaml.in gopkg.in; do
  flags+=("-gcflags=$owner/...=-N -l -dwarf=false")
done
go install "${flags[@]}" .
go install "${flags[@]}" sigs.k8s.io/kustomize/kustomize/v5@v5.8.2
