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
    # A late fare has a remembered one to stand in for it. A late timetable leaves the page empty, so it gets longer.
    'DirectFlightConnectionServiceClient#getDirectFlightConnections()':
      execution.isolation.thread.timeoutInMilliseconds: 3000

direct-flight-connection-service:
  ribbon:
    ReadTimeout: 3000

# A fare call has 1 s for all its attempts, and so has each attempt. A frozen instance uses that up, and the fare is
# stale. With this line there is time left to ask the other instance, but any fare that takes 400 ms has failed.
# direct-flight-cost-service.ribbon.ReadTimeout: 400

info:
  app:
    description: The page that joins flights and fares

# With a Redis, replicas share the last known fares and keep them over a restart. This one is read at start.
# spring.data.redis.host: 127.0.0.1
