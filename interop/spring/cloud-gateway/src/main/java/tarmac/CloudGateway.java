package tarmac;

import java.util.Arrays;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/** A stock Spring Cloud Gateway. The tests and the benchmarks give it its routes. */
@SpringBootApplication
public class CloudGateway {
  private static final String REDIS = "org.springframework.boot.autoconfigure.data.redis.";

  public static void main(String[] args) {
    // The benchmarks must not charge this gateway for a Redis client that it does not use.
    if (Arrays.stream(args).noneMatch(arg -> arg.startsWith("--spring.data.redis."))) {
      System.setProperty("spring.autoconfigure.exclude", String.join(",",
          REDIS + "RedisAutoConfiguration",
          REDIS + "RedisReactiveAutoConfiguration",
          REDIS + "RedisRepositoriesAutoConfiguration"));
    }
    SpringApplication.run(CloudGateway.class, args);
  }
}
