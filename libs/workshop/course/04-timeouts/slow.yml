about: A crowd meets a slow cost service.
stages:
  - { for: 3s, rate: 5 }
events:
  - { at: 0s, fault: { service: cost-service, latency: 2500ms, for: 1m } }
expect:
  - that: With a slow cost service a page takes under 1.5 s
    measure: p50
    atMost: 1500ms
    hint: With a slow cost service a page took {{actual}}. How long is the frontend willing to wait for a fare?
  - that: Every visitor gets the flights
    measure: served
    atLeast: 15
    hint: >
      Only {{actual}} of 15 visitors got the flights. The gateway needs more than five places for each second that a
      page takes.
