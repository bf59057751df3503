"""A loyalty scheme: members earn ten points for each unit of a flight's fare."""

# OpenTelemetry comes first, so that it can trace the libraries below. It reads the OTEL_* variables.
from opentelemetry.instrumentation import auto_instrumentation

auto_instrumentation.initialize()

import logging
import os
import time

import psycopg
import requests
from flask import Flask, request

DATABASE_URL = os.environ["DATABASE_URL"]
FARES_URL = os.environ["TARMAC_SERVICES_URL"] + "/direct-flight-cost-service/direct-flight-costs"
ROUTE_FIELDS = ("airline", "departureAirport", "arrivalAirport")

app = Flask(__name__)
log = logging.getLogger("loyalty")
log.setLevel(logging.INFO)
# The web server would log every look at /health.
logging.getLogger("werkzeug").setLevel(logging.WARNING)


@app.get("/health")
def health():
    return {"status": "UP"}


@app.get("/members/<name>")
def show_member(name):
    row = query("SELECT points FROM loyalty_points WHERE member = %s", name)
    return {"member": name, "points": row[0] if row else 0}


@app.post("/members/<name>/flights")
def add_flight(name):
    route = {field: request.values.get(field) for field in ROUTE_FIELDS}
    if not all(route.values()):
        return {"error": "Give " + ", ".join(ROUTE_FIELDS)}, 400

    search = FARES_URL + "/search/findByAirlineAndDepartureAirportAndArrivalAirport"
    reply = requests.get(search, params=route, timeout=10)
    if reply.status_code == 404:
        return {"error": "That flight has no fare"}, 404
    reply.raise_for_status()

    earned = reply.json()["cost"] * 10
    (points,) = query(
        "INSERT INTO loyalty_points VALUES (%s, %s) ON CONFLICT (member)"
        " DO UPDATE SET points = loyalty_points.points + excluded.points RETURNING points",
        name,
        earned,
    )
    log.info("%s earned %d points", name, earned)
    return {"member": name, "earned": earned, "points": points}


@app.errorhandler(requests.RequestException)
def without_fares(error):
    log.warning("No fare: %s", error)
    return {"error": "Fares are not available"}, 503


@app.errorhandler(psycopg.OperationalError)
def without_database(error):
    log.warning("No database: %s", error)
    return {"error": "Points are not available"}, 503


def query(sql, *values):
    """Runs one statement on a connection of its own, and gives the first row, if any."""
    with psycopg.connect(DATABASE_URL, connect_timeout=5) as connection, connection.cursor() as cursor:
        cursor.execute(sql, values)
        return cursor.fetchone() if cursor.description else None


def create_table():
    """The database may start later than this service does."""
    while True:
        try:
            return query("CREATE TABLE IF NOT EXISTS loyalty_points (member text PRIMARY KEY, points bigint NOT NULL)")
        except psycopg.Error as error:
            log.info("Waiting for the database: %s", error)
            time.sleep(1)


if __name__ == "__main__":
    create_table()
    app.run(host=os.environ.get("HOST", "127.0.0.1"), port=int(os.environ["PORT"]))
