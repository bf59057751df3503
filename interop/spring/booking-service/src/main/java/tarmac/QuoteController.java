package tarmac;

import feign.FeignException;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.cloud.context.config.annotation.RefreshScope;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Prices a booking: the fare from the cost service, plus a fee from the config server. */
@RefreshScope
@RestController
class QuoteController {
  record Quote(int fare, int fee, int total) {}

  private final CostClient costs;
  private final int fee;

  QuoteController(CostClient costs, @Value("${booking.fee}") int fee) {
    this.costs = costs;
    this.fee = fee;
  }

  @GetMapping("/quote")
  Quote quote(@RequestParam String airline, @RequestParam String from, @RequestParam String to) {
    try {
      int fare = costs.find(airline, from, to).cost();
      return new Quote(fare, fee, fare + fee);
    } catch (FeignException.NotFound noFare) {
      throw new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no fare for this route");
    }
  }
}
