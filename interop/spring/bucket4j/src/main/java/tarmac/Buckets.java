package tarmac;

import io.github.bucket4j.Bucket;
import io.github.bucket4j.ConsumptionProbe;
import io.github.bucket4j.EstimationProbe;
import io.github.bucket4j.TimeMeter;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.time.Duration;

/**
 * Drives Bucket4j by a clock that only its input moves. Each line is a command and its numbers, and each gets one line
 * back: whether it was granted, the tokens that are left, and the nanoseconds to wait.
 */
public class Buckets implements TimeMeter {
  private long nowNanos;
  private Bucket bucket;

  public static void main(String[] args) {
    Buckets buckets = new Buckets();
    StringBuilder answers = new StringBuilder();
    new BufferedReader(new InputStreamReader(System.in))
        .lines()
        .forEach(line -> answers.append(buckets.run(line.split(" "))).append('\n'));
    System.out.print(answers);
  }

  private String run(String[] words) {
    long number = Long.parseLong(words[1]);
    switch (words[0]) {
      case "new" -> {
        Duration period = Duration.ofMillis(Long.parseLong(words[2]));
        nowNanos = 0;
        bucket = Bucket.builder()
            .addLimit(limit -> limit.capacity(number).refillGreedy(number, period))
            .withCustomTimePrecision(this)
            .build();
      }
      case "wait" -> nowNanos += Duration.ofMillis(number).toNanos();
      case "spend" -> bucket.tryConsumeAsMuchAsPossible(number);
      case "request" -> {
        ConsumptionProbe probe = bucket.tryConsumeAndReturnRemaining(number);
        return probe.isConsumed() + " " + probe.getRemainingTokens() + " " + probe.getNanosToWaitForRefill();
      }
      case "check" -> {
        EstimationProbe probe = bucket.estimateAbilityToConsume(number);
        return probe.canBeConsumed() + " " + bucket.getAvailableTokens() + " " + probe.getNanosToWaitForRefill();
      }
      default -> throw new IllegalArgumentException(words[0]);
    }
    return "true " + bucket.getAvailableTokens() + " 0";
  }

  @Override
  public long currentTimeNanos() {
    return nowNanos;
  }

  @Override
  public boolean isWallClockBased() {
    return false;
  }
}
