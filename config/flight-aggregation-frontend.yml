# Every value here takes effect on a refresh, without a restart.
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
