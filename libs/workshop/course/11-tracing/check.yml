about: Three visitors load the page, while each call to the cost service takes 100 ms longer.
requests:
  - name: visit
    steps:
      - name: page
        path: /?format=json
        # A reply that lacks a value to keep has failed.
        keep: { sixteenth: body.flights.15 }
stages:
  - { for: 3s, rate: 1 }
events:
  - { at: 0s, fault: { service: cost-service, latency: 100ms, for: 1m } }
expect:
  - that: The page has the lesson's flights
    measure: served
    atLeast: 3
    hint: The page does not have the lesson's flights. `tarmac lesson start 11` brings them back.
  - that: Their fares are live
    measure: live
    atLeast: 65%
    hint: The fares must stay live, but only {{actual}} of them were.
  - that: A page asks for them in at most two calls
    measure: faultHits
    atMost: 6
    hint: >
      Three pages took {{actual}} calls to the cost service. Sending more at once does not make them fewer. Can one call
      ask for many fares?
