# What the gateway answers when the cost service cannot.
zuul:
  fallbacks:
    direct-flight-cost-service:
      last-good: false
      max-age: 10m
