about: Every fare call fails for six seconds.
stages:
  - { name: onset, for: 4s, rate: 8 }
  - { name: outage, for: 2s, rate: 8 }
  - { name: recovery, for: 6s, rate: 2 }
  - { name: after, for: 1s, rate: 4 }
events:
  - { at: 0s, fault: { service: cost-service, status: 500, for: 6s } }
expect:
  - that: The breaker opened within 4 s of an outage
    measure: breakerOpen
    during: outage
    atLeast: 50%
    abortOnFail: true
    hint: >
      Every fare call failed for 4 s, some 30 a second, and the breaker stayed closed. Which setting says how many
      calls are enough to judge? Good calls from any other load count too.
  - that: It closed again by itself
    measure: live
    during: after
    atLeast: 50%
    hint: >
      The cost service is well again, but the fares are still not live. Is the breaker forced open, or is
      `sleepWindowInMilliseconds` above 5000?
