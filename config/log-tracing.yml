# The trace store. It keeps spans in memory, and drops the oldest traces when either limit is reached.
zipkin:
  storage:
    mem:
      max-spans: 500000
      max-megabytes: 48
