zuul:
  ratelimit:
    enabled: true
    policy-list:
      # The route for /api/costs/**
      costs:
        - limit: 10
          refresh-interval: 2m
          # What tells one counter from another.
          type: [http_header=x-agent]
