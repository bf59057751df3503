direct-flight-cost-service.ribbon:
  retryableStatusCodes: 503
  # Two more tries on the same instance, then the same on one other.
  MaxAutoRetries: 2
  MaxAutoRetriesNextServer: 1
  # Retries allowed for every 100 calls, and for every second on top of that.
  RetryBudgetPercent: 1000
  RetryBudgetMinPerSecond: 1000

# Off, so that you see the retries alone.
hystrix.command.default.circuitBreaker.enabled: false
