# The registry. docs/settings.md lists every setting.
eureka:
  server:
    # Self-preservation reads a few missing heartbeats as a network fault and evicts nobody. With as few instances as
    # the sandbox has, one crash is enough for that. Switch it on to watch it happen.
    enable-self-preservation: false
    expected-client-renewal-interval-seconds: ${eureka.instance.lease-renewal-interval-in-seconds:30}
