tarmac:
  fares:
    # The cost service's team asked us not to send more than this at once.
    max-concurrent-calls: 2
    # true gathers the questions of one page into one call.
    collapse: false
