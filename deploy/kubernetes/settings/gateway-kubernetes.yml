zuul:
  ratelimit:
    # One count for all the gateways.
    repository: REDIS
