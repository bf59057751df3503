about: A fare that takes 200 ms is normal.
stages:
  - { for: 2s, rate: 2 }
events:
  - { at: 0s, fault: { service: cost-service, latency: 200ms, for: 1m } }
expect:
  - that: Normal fares still come live
    measure: live
    atLeast: 70%
    hint: With fares that take a normal 200 ms, {{actual}} of them came live. Is the timeout too short?
