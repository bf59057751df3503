about: The second instance is slow. The check slows each in turn, so that sending everything to one is no way to pass.
requests:
  - name: fares
    path: /api/costs/direct-flight-costs
    contains: { body: directFlightCosts }
stages:
  - { for: 2s, rate: 12 }
events:
  - { at: 0s, nth: 2, fault: { service: cost-service, latency: 1500ms, for: 1m } }
expect:
  - that: With the second instance slow, every request was answered
    measure: served
    atLeast: 24
    hint: Some requests for `/api/costs/` failed. A slow instance must not cost any.
  - that: Every answer came from an instance
    measure: degraded
    atMost: 0%
    hint: The gateway answered some requests by itself, in place of an instance. A slow instance must not cost any.
  - that: The slow instance got under a third of the calls
    measure: faultHits
    atMost: 7
    hint: >
      The check slowed the second instance, and it got {{actual}} of 24 calls. Which rule notices at once that calls pile
      up there?
