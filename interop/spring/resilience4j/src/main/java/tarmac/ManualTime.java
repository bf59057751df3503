package tarmac;

import io.github.resilience4j.circuitbreaker.internal.SchedulerFactory;
import java.lang.reflect.Field;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.PriorityQueue;
import java.util.concurrent.Delayed;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import sun.misc.Unsafe;

/** A clock that moves only when it is told to, and runs the breakers' timers as it does. */
class ManualTime extends Clock {
  private final PriorityQueue<Timer> timers = new PriorityQueue<>();
  private long nowMs;

  /** A breaker takes a clock, but no scheduler, so the library's one scheduler is replaced. */
  ManualTime() throws ReflectiveOperationException {
    var scheduler = new ScheduledThreadPoolExecutor(0) {
      @Override
      public ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
        var timer = new Timer(task, nowMs + unit.toMillis(delay));
        timers.add(timer);
        return timer;
      }
    };
    Field theUnsafe = Unsafe.class.getDeclaredField("theUnsafe");
    theUnsafe.setAccessible(true);
    var unsafe = (Unsafe) theUnsafe.get(null);
    Field field = Class.forName(SchedulerFactory.class.getName() + "$SchedulerFactoryInstance").getDeclaredField("lazyScheduler");
    unsafe.putObject(unsafe.staticFieldBase(field), unsafe.staticFieldOffset(field), scheduler);
  }

  void restart() {
    timers.clear();
    nowMs = 0;
  }

  void advance(long ms) {
    long untilMs = nowMs + ms;
    while (!timers.isEmpty() && timers.peek().dueMs <= untilMs) {
      Timer timer = timers.poll();
      nowMs = timer.dueMs;
      timer.run();
      // A timer that cancels itself interrupts its own thread.
      Thread.interrupted();
    }
    nowMs = untilMs;
  }

  @Override
  public Instant instant() {
    return Instant.ofEpochMilli(nowMs);
  }

  @Override
  public ZoneId getZone() {
    return ZoneOffset.UTC;
  }

  @Override
  public Clock withZone(ZoneId zone) {
    return this;
  }

  private class Timer extends FutureTask<Void> implements ScheduledFuture<Void> {
    final long dueMs;

    Timer(Runnable task, long dueMs) {
      super(task, null);
      this.dueMs = dueMs;
    }

    @Override
    public long getDelay(TimeUnit unit) {
      return unit.convert(dueMs - nowMs, TimeUnit.MILLISECONDS);
    }

    @Override
    public int compareTo(Delayed other) {
      return Long.compare(dueMs, ((Timer) other).dueMs);
    }
  }
}
