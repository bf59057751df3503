zuul:
  routes:
    partner-fares:
      path: /partner/fares/**
      service-id: direct-flight-cost-service
    partner:
      path: /partner/**
      service-id: direct-flight-connection-service
