# Copied from a site with far more visitors than ours.
hystrix.command.default:
  execution.isolation.thread.timeoutInMilliseconds: 1000
  # The window: only the calls of the last 5 seconds count.
  metrics.rollingStats.timeInMilliseconds: 5000
  circuitBreaker:
    enabled: true
    requestVolumeThreshold: 20
    errorThresholdPercentage: 50
    sleepWindowInMilliseconds: 2000
