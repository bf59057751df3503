# How the travel agent calls the seat desk.
seat-desk.ribbon:
  # The timeout: how many milliseconds it waits for an answer.
  ReadTimeout: 1000
  # The retry: one more try, at the same instance.
  MaxAutoRetries: 1
  MaxAutoRetriesNextServer: 0
  # Without this line a POST is never sent twice.
  OkToRetryOnAllOperations: true
