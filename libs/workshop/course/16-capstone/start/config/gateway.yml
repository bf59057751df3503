# Whether a GET that fails on one instance is tried on another.
zuul.retryable: false

# How long each try waits for an answer.
direct-flight-cost-service.ribbon.ReadTimeout: 20000
flight-aggregation-frontend.ribbon.ReadTimeout: 3000

hystrix.command.direct-flight-cost-service:
  fallback.enabled: false
  circuitBreaker.sleepWindowInMilliseconds: 1000

zuul.fallbacks.direct-flight-cost-service:
  last-good: true
  # The cost service's own error statuses that get the fallback too. Any other is passed on to the visitor.
  on-statuses: 503
