about: Twenty requests a second meet a slow database, while one instance is cut off from the registry.
requests:
  - { name: fares, path: '/api/costs/direct-flight-costs/search/findByAirline?airline=Lufthansa' }
# With a longer lease, the check would be over before the registry had dropped the instance.
settings:
  cost-service:
    eureka.instance.lease-renewal-interval-in-seconds: 1
    eureka.instance.lease-expiration-duration-in-seconds: 4
events:
  - { at: 0s, fault: { service: postgres, latency: 200ms, for: 1m } }
  - { at: 1s, fault: { service: registry, from: cost-service, kind: black-hole, for: 1m }, nth: 2 }
stages:
  - { name: both, for: 6s, rate: 10, rampTo: 20 }
  - { name: alone, for: 4s, rate: 20 }
expect:
  - that: With a slow database and one instance cut off, a fare comes within half a second
    measure: p50
    during: alone
    atMost: 500ms
    hint: >
      With one instance cut off, a fare took {{actual}}, although its query takes 200 ms. The rest was spent waiting for
      a connection. How many does one instance need for 20 queries a second? Set `maximum-pool-size` above that.
  - that: The fares are live
    measure: degraded
    during: alone
    atMost: 10%
    hint: >
      The gateway gave up on {{actual}} of the requests, and sent a remembered answer. They had waited too long for a
      connection. Set `maximum-pool-size` so that one instance can carry all 20 queries a second.
  - that: Nobody is turned away
    measure: failed
    during: alone
    atMost: 10%
    hint: With one instance cut off, {{actual}} of the requests failed. The other must be able to carry them all.
