package tarmac;

import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;

/** Tarmac's cost service, found by its name in the registry. */
@FeignClient("direct-flight-cost-service")
interface CostClient {
  record Fare(int cost) {}

  @GetMapping("/direct-flight-costs/search/findByAirlineAndDepartureAirportAndArrivalAirport")
  Fare find(
      @RequestParam String airline, @RequestParam String departureAirport, @RequestParam String arrivalAirport);
}
