package tarmac;

import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.Arrays;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cloud.netflix.zuul.EnableZuulProxy;
import org.springframework.context.ConfigurableApplicationContext;

/** A stock Zuul that starts afresh whenever its settings file changes, which is far quicker than a new JVM. */
@SpringBootApplication
@EnableZuulProxy
public class ZuulGateway {
  public static void main(String[] args) throws Exception {
    while (true) {
      try (ConfigurableApplicationContext zuul = SpringApplication.run(ZuulGateway.class, args)) {
        Path file = Paths.get(zuul.getEnvironment().getRequiredProperty("spring.config.location"));
        byte[] loaded = Files.readAllBytes(file);
        System.out.println("Watching " + file);
        while (Arrays.equals(loaded, Files.readAllBytes(file))) Thread.sleep(20);
      }
    }
  }
}
