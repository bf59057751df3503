about: The cost service is cut off, and the agent asks again.
requests:
  - name: agent
    steps:
      - name: fares
        path: /api/costs/direct-flight-costs?check={{seed}}
      - name: real fares
        path: /api/costs/direct-flight-costs?check={{seed}}
        contains: { header.x-fallback: stale, body: directFlightCosts }
stages:
  - { for: 1s, rate: 1 }
events:
  - { at: 0s, fault: { service: cost-service, kind: reset, for: 1m } }
expect:
  - that: With the cost service cut off, the agent still gets an answer
    measure: served
    request: fares
    atLeast: 1
    hint: >
      The check fetched the fares, cut the cost service off, and asked again. It got an error. Does the gateway keep
      last good answers, and for long enough?
  - that: It has the fares from just before, marked as stale
    measure: served
    request: real fares
    atLeast: 1
    hint: >
      The gateway answered with a made-up reply. Agents need the real fares from a moment ago: look at `last-good`.
