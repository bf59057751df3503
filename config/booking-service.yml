# Settings for the Spring Boot example in interop/spring/booking-service. See docs/spring.md.
booking:
  fee: 15
