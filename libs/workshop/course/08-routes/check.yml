about: The partner reads the fares and the timetable, and a visitor the flight page.
requests:
  - name: round
    steps:
      - name: fares
        path: /partner/fares/direct-flight-costs
        contains: { body: '"directFlightCosts"' }
      - name: timetable
        path: /partner/direct-flight-connections
        contains: { body: '"directFlightConnections"' }
      - name: page
        path: /?format=json
stages:
  - { for: 1s, rate: 2 }
expect:
  - that: The fares come from the cost service
    measure: failed
    request: fares
    atMost: 0%
    hint: >
      `/partner/fares/direct-flight-costs` does not give the fares. Which is the first route from the top that fits it,
      and what is left of the path once the prefix is cut off?
  - that: The timetable comes from the connection service
    measure: failed
    request: timetable
    atMost: 0%
    hint: >
      `/partner/direct-flight-connections` does not give the timetable. Which is the first route from the top that fits
      it, and what is left of the path once the prefix is cut off?
  - that: The flight page still works
    measure: live
    request: page
    atLeast: 50%
    hint: The partner's routes work, but the flight page does not. Does one of your patterns fit `/`?
