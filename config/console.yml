# The console. Its Turbine merges the hystrix.stream of every instance in the registry into one cluster, `default`.
turbine:
  app-config: '*'
  cluster-name-expression: "'default'"

# The console is where faults are healed, so it takes none.
tarmac:
  faults:
    enabled: false
