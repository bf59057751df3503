package tarmac;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cloud.openfeign.EnableFeignClients;

@SpringBootApplication
@EnableFeignClients
public class BookingService {
  public static void main(String[] args) {
    SpringApplication.run(BookingService.class, args);
  }
}
