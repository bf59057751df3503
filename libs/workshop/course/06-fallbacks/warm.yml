about: While all is well, an agent asks for the fares.
requests:
  # Nobody has asked for this address yet, so nothing from before is remembered for it.
  - { name: fares, path: '/api/costs/direct-flight-costs?check={{seed}}' }
stages:
  - { for: 1s, rate: 3 }
expect:
  - that: With no fault the gateway gives the fares
    measure: served
    atLeast: 3
    hint: Even with no fault, `/api/costs/` does not give the fares.
  - that: They come from the cost service
    measure: degraded
    atMost: 70%
    hint: Even with no fault, `/api/costs/` is answered by a fallback.
