#!/bin/bash
set -e
if [ ! -d "$PGDATA" ]; then
  initdb --encoding UTF8 --username "$POSTGRES_USER" --pwfile <(echo "$POSTGRES_PASSWORD")
  postgres --single template1 <<<"create database \"$POSTGRES_DB\""
  echo "listen_addresses = '*'" >>"$PGDATA/postgresql.conf"
  echo 'host all all all scram-sha-256' >>"$PGDATA/pg_hba.conf"
fi
exec "$@"
