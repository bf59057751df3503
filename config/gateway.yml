info:
  app:
    description: The one door to the flight showcase

zuul:
  routes:
    connections:
      path: /api/connections/**
      service-id: direct-flight-connection-service
    costs:
      path: /api/costs/**
      service-id: direct-flight-cost-service
    limited:
      path: /limited
      url: forward:/
    frontend:
      path: /**
      service-id: flight-aggregation-frontend
  # Any other service that registers gets the route /<its name>/**.
  ignored-services:
    - config-server
    - service-discovery
    - log-tracing
    - console
    - direct-flight-*
    - flight-aggregation-frontend
  ignored-patterns:
    - /**/actuator/**
    - /**/hystrix.stream
  # A GET that fails on one instance is tried on another.
  retryable: true
  failure-statuses: 500, 502, 503, 504
  # Past this many requests under way, one more gets a 503 at once. The bulkhead has 100 places, but what it turns away
  # counts against the circuit, which would then open on a service that is only busy.
  load-shedding:
    per-route: { frontend: 64, connections: 64, costs: 64 }
  ribbon:
    eager-load:
      enabled: true
  # A rate limit to try out, on a path that nothing else uses.
  static-responses:
    limited:
      path: /limited
      body: This path admits 5 requests a minute from each address. Reload it to see the 429.
  ratelimit:
    enabled: true
    response-headers: STANDARD
    policy-list:
      limited:
        - { limit: 5, refresh-interval: 1m, type: [origin] }
  fallbacks:
    direct-flight-connection-service:
      last-good: true
    direct-flight-cost-service:
      last-good: true
    flight-aggregation-frontend:
      status: 503
      content-type: text/html;charset=UTF-8
      body: |
        <!doctype html>
        <html lang="en">
        <meta name="color-scheme" content="light dark">
        <meta http-equiv="refresh" content="2">
        <title>Flights are not available</title>
        <body style="font: 1.2rem/1.5 system-ui; max-width: 36rem; margin: 20vh auto; padding: 1rem">
        <h1>Flights are not available</h1>
        <p>The frontend gave no answer (<code>{cause}</code>), so this is the gateway's fallback.
        The page tries again every two seconds.</p>

ribbon:
  ConnectTimeout: 1000
  ReadTimeout: 3000

# The frontend waits for two services in turn, and must have time to fall back by itself.
flight-aggregation-frontend:
  ribbon:
    ReadTimeout: 8000
