about: One agent sends 32 requests. Between them, 32 others send one each.
requests:
  - name: round
    steps:
      - name: polite
        path: /api/costs/direct-flight-costs
        headers: { x-agent: '{{seed}}-{{n}}' }
      - name: greedy
        path: /api/costs/direct-flight-costs
        headers: { x-agent: '{{seed}}' }
stages:
  - { for: 2s, rate: 16 }
expect:
  - that: No agent was refused its first request
    measure: limited
    request: polite
    atMost: 0%
    hint: >
      One agent used up the limit, and the first request of another was refused. They still share a counter. What in a
      request tells them apart?
  - that: They got the fares
    measure: failed
    request: polite
    atMost: 0%
    hint: The other agents were not refused, but they did not get the fares either.
  - that: The greedy agent was stopped
    measure: limited
    request: greedy
    atLeast: 9%
    hint: >
      An agent was not stopped before its 30th request. Is the limit off or too high, or does it name another header than
      `x-agent`?
