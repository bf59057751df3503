# Somebody saw timeouts in the log, and made them go away.
hystrix.command.default:
  execution.isolation.thread.timeoutInMilliseconds: 30000
  # Breakers are the next lesson.
  circuitBreaker.enabled: false
ribbon.ReadTimeout: 10000
