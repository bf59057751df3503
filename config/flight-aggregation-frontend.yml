# Change a value and refresh: it takes effect without a restart.
tarmac:
  fares:
    # true asks for all the fares of a page in one batch call. Compare the page's trace before and after.
    collapse: false

# These are Hystrix's defaults, written out to be played with.
hystrix:
  command:
    default:
      execution.isolation.thread.timeoutInMilliseconds: 1000
      circuitBreaker:
        requestVolumeThreshold: 20
        errorThresholdPercentage: 50
        sleepWindowInMilliseconds: 5000

info:
  app:
    description: The page that joins flights and fares

# With a Redis, replicas share the last known fares and keep them over a restart. This one is read at start.
# spring.data.redis.host: 127.0.0.1
