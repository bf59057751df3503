# How the gateway chooses an instance of the cost service.
direct-flight-cost-service:
  ribbon:
    NFLoadBalancerRuleClassName: BestAvailableRule
