direct-flight-cost-service.ribbon:
  # Wait 1 s for an answer. Try twice on one instance, then twice on the other.
  ReadTimeout: 1000
  MaxAutoRetries: 1
  MaxAutoRetriesNextServer: 1
  # Retries allowed for every 100 calls, and for every second on top of that.
  RetryBudgetPercent: 10
  RetryBudgetMinPerSecond: 1

# How many requests for fares may be under way at once. One more is refused.
zuul.load-shedding.per-route.costs: 1000

# No breaker and no remembered answers, so that you see the queue alone.
hystrix.command.direct-flight-cost-service.circuitBreaker.enabled: false
zuul.fallbacks.direct-flight-cost-service.last-good: false
