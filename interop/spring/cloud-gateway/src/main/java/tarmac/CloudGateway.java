package tarmac;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/** A stock Spring Cloud Gateway. The tests and the benchmarks give it its routes. */
@SpringBootApplication
public class CloudGateway {
  public static void main(String[] args) {
    SpringApplication.run(CloudGateway.class, args);
  }
}
