zuul:
  routes:
    partner:
      path: /partner/**
      service-id: direct-flight-connection-service
