#!/usr/bin/env bash
# Builds FerretDB, which speaks MongoDB's wire protocol over SQLite, for the tests of the MongoDB driver path.
# Its own command runs only when built from a Git checkout, so this wraps its embeddable package, which has no telemetry.
set -euo pipefail

version=v1.24.2
program="$HOME/.cache/tarmac/bin/ferretdb-sqlite"

if [ -x "$program" ] && [[ $(go version -m "$program") == *"FerretDB/FerretDB"$'\t'"$version"* ]]; then exit 0; fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cat >main.go <<'GO'
// Usage: ferretdb-sqlite HOST:PORT FOLDER
package main

import (
	"context"
	"log"
	"os"

	"github.com/FerretDB/FerretDB/ferretdb"
)

func main() {
	server, err := ferretdb.New(&ferretdb.Config{
		Listener:  ferretdb.ListenerConfig{TCP: os.Args[1]},
		Handler:   "sqlite",
		SQLiteURL: "file:" + os.Args[2] + "/",
	})
	if err != nil {
		log.Fatal(err)
	}
	log.Print("ready for connections")
	log.Fatal(server.Run(context.Background()))
}
GO
go mod init ferretdb-sqlite
go get "github.com/FerretDB/FerretDB/ferretdb@$version"
# Without inlining and debug information it builds sooner, and the tests do not need it to be fast.
CGO_ENABLED=0 go build -gcflags='all=-l -dwarf=false' -ldflags='-s -w' -o "$program" .
