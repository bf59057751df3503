about: Eight requests a second meet a database that can answer twenty, and that stalls for three seconds.
requests:
  - { name: fares, path: '/api/costs/direct-flight-costs/search/findByAirline?airline=Lufthansa' }
# Two instances with two connections each, and 200 ms for a query: 20 queries a second, on any machine.
settings:
  cost-service: { spring.datasource.hikari.maximum-pool-size: 2 }
events:
  - { at: 0s, fault: { service: postgres, latency: 200ms, for: 1m } }
  - { at: 2s, fault: { service: postgres, kind: black-hole, for: 3s } }
stages:
  - { name: calm, for: 2s, rate: 8 }
  - { name: stall, for: 3s, rate: 8 }
  - { name: catching up, for: 7s, rate: 8 }
  - { name: afterwards, for: 3s, rate: 8 }
expect:
  # Failures would not show it: when the load ends the queue empties, and the last requests succeed, late.
  - that: Soon after the stall, fares come as quickly as before
    measure: p50
    during: afterwards
    atMost: 800ms
    hint: >
      Seven seconds after the stall had ended, a request still took {{actual}}. The queue empties only while fewer than
      20 calls arrive each second, retries included. Limit the retries of all calls together, with both `RetryBudget`
      settings, or refuse some requests with `load-shedding`.
  - that: Nobody is turned away any more
    measure: failed
    during: afterwards
    atMost: 20%
    hint: >
      Long after the stall, {{actual}} of the requests failed. Is a limit too tight, or a breaker still open? In
      normal traffic two or three requests are under way at once, and each needs a little over 200 ms.
