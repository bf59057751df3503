package tarmac;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import io.github.resilience4j.retry.Retry;
import io.github.resilience4j.retry.RetryRegistry;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ApplicationContext;

/**
 * Lets Resilience4j's Spring Boot starter read some settings, sends scripted calls to the instances that it makes of
 * them, and writes down what they did. It reads the jobs from its input, and prints the answers.
 */
@SpringBootApplication
public class Replay {
  /** `n` is the milliseconds to wait, or picks the one of the running calls that ends. */
  record Step(String what, int n) {}

  record Job(String settings, Map<String, List<Step>> scripts) {}

  private static final int SAMPLES = 2000;

  public static void main(String[] args) throws Exception {
    var json = new ObjectMapper();
    var time = new ManualTime();
    var answers = new ArrayList<Object>();
    for (Job job : json.readValue(System.in, Job[].class)) {
      try (var context = SpringApplication.run(Replay.class, "--spring.config.location=file:" + job.settings(),
          "--spring.main.banner-mode=off", "--logging.level.root=error")) {
        var answer = new LinkedHashMap<String, Object>();
        job.scripts().forEach((name, steps) -> answer.put(name, observe(context, name, steps, time)));
        answers.add(answer);
      }
    }
    json.writeValue(System.out, answers);
  }

  /** Each instance is found as the starter's annotations find it. */
  private static Object observe(ApplicationContext context, String name, List<Step> steps, ManualTime time) {
    var breakers = context.getBean(CircuitBreakerRegistry.class);
    var limiters = context.getBean(TimeLimiterRegistry.class);
    var bulkheads = context.getBean(BulkheadRegistry.class);
    var retries = context.getBean(RetryRegistry.class);
    var breaker = breakers.circuitBreaker(name, breakers.getConfiguration(name).orElse(breakers.getDefaultConfig())).getCircuitBreakerConfig();
    var limiter = limiters.timeLimiter(name, limiters.getConfiguration(name).orElse(limiters.getDefaultConfig())).getTimeLimiterConfig();
    var bulkhead = bulkheads.bulkhead(name, bulkheads.getConfiguration(name).orElse(bulkheads.getDefaultConfig())).getBulkheadConfig();
    var retry = retries.retry(name, retries.getConfiguration(name).orElse(retries.getDefaultConfig()));

    var values = new LinkedHashMap<String, Object>();
    values.put("windowUnit", breaker.getSlidingWindowType() == CircuitBreakerConfig.SlidingWindowType.COUNT_BASED ? "calls" : "seconds");
    values.put("windowSize", breaker.getSlidingWindowSize());
    values.put("minimumCalls", breaker.getMinimumNumberOfCalls());
    values.put("failurePercent", breaker.getFailureRateThreshold());
    values.put("slowPercent", breaker.getSlowCallRateThreshold());
    values.put("slowCallMs", breaker.getSlowCallDurationThreshold().toMillis());
    values.put("openWaitsMs", List.of(1, 2, 3).stream().map(breaker.getWaitIntervalFunctionInOpenState()).toList());
    values.put("probes", breaker.getPermittedNumberOfCallsInHalfOpenState());
    values.put("timeoutMs", limiter.getTimeoutDuration().toMillis());
    values.put("interrupts", limiter.shouldCancelRunningFuture());
    values.put("maxCalls", bulkhead.getMaxConcurrentCalls());
    values.put("maxWaitMs", bulkhead.getMaxWaitDuration().toMillis());
    return Map.of("values", values, "waits", waitsOf(retry), "trace", replay(breaker, steps, time));
  }

  /** The shortest and the longest pause before each retry of a call that always fails. */
  private static List<long[]> waitsOf(Retry retry) {
    var ranges = new ArrayList<long[]>();
    var failure = new RuntimeException();
    for (int sample = 0; sample < SAMPLES; sample++) {
      var call = retry.asyncContext();
      long waitMs;
      for (int at = 0; (waitMs = call.onError(failure)) >= 0; at++) {
        if (at == ranges.size()) ranges.add(new long[] {waitMs, waitMs});
        ranges.set(at, new long[] {Math.min(ranges.get(at)[0], waitMs), Math.max(ranges.get(at)[1], waitMs)});
      }
    }
    return ranges;
  }

  /** A line for each step: whether a call was let through, then the state and the counts of the window. */
  private static List<String> replay(CircuitBreakerConfig config, List<Step> steps, ManualTime time) {
    time.restart();
    var breaker = CircuitBreaker.of("replay", CircuitBreakerConfig.from(config).clock(time).ignoreExceptions(CancellationException.class).build());
    var running = new ArrayList<Long>();
    var trace = new ArrayList<String>();
    for (Step step : steps) {
      String did = step.what();
      if (did.equals("wait")) time.advance(step.n());
      else if (did.equals("call")) {
        if (breaker.tryAcquirePermission()) running.add(time.millis());
        else did = "refused";
      } else if (!running.isEmpty()) {
        long tookMs = time.millis() - running.remove(step.n() % running.size());
        if (did.equals("succeed")) breaker.onSuccess(tookMs, TimeUnit.MILLISECONDS);
        else breaker.onError(tookMs, TimeUnit.MILLISECONDS, did.equals("fail") ? new RuntimeException() : new CancellationException());
      }
      var counts = breaker.getMetrics();
      trace.add("%s %s %d %d %d".formatted(did, breaker.getState(), counts.getNumberOfBufferedCalls(), counts.getNumberOfFailedCalls(), counts.getNumberOfSlowCalls()));
    }
    return trace;
  }
}
