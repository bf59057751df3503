about: A fault too small to matter counts the calls, so that answering them in the gateway is no way to pass.
requests:
  - { name: fares, path: /api/costs/direct-flight-costs }
stages:
  - { for: 1s, rate: 3 }
events:
  - { at: 0s, fault: { service: cost-service, latency: 1ms, for: 1m } }
expect:
  - that: The cost service answers every request itself
    measure: faultHits
    atLeast: 3
    hint: Only {{actual}} of 3 requests reached the cost service. Change only `NFLoadBalancerRuleClassName`.
