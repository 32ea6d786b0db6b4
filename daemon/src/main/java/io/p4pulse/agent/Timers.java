package io.p4pulse.agent;

import com.google.common.base.CaseFormat;
import com.google.common.reflect.Reflection;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.p4pulse.target.Switch;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Times the agent's polls and its calls to the switch. Only the agent's thread uses this class. */
final class Timers {
  private static final Pattern CALLS_TO_THE_SWITCH =
      Pattern.compile("(read|holds|set|clear|send|enable)[A-Z].*");

  private final MeterRegistry registry;
  private final Map<String, Timer> calls = new HashMap<>();

  Timers(MeterRegistry registry) {
    this.registry = registry;
    for (Method method : Switch.class.getMethods()) {
      if (CALLS_TO_THE_SWITCH.matcher(method.getName()).matches()) {
        calls.put(
            method.getName(),
            Timer.builder("p4pulse.switch.calls")
                .description("Duration of each read from the switch or write to it.")
                .tag(
                    "call",
                    CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_UNDERSCORE, method.getName()))
                .register(registry));
      }
    }
  }

  Timer.Sample start() {
    return Timer.start(registry);
  }

  void onPolled(Timer.Sample start, boolean hasSucceeded) {
    start.stop(
        Timer.builder("p4pulse.switch.polls")
            .description(
                "Duration of each poll, including the time to connect and to publish the results.")
            .tag("outcome", hasSucceeded ? "success" : "failure")
            .register(registry));
  }

  /** Wraps a switch of any protocol, so that its reads and writes are timed. */
  Switch timed(Switch target) {
    return Reflection.newProxy(
        Switch.class, (proxy, method, arguments) -> call(target, method, arguments));
  }

  private @Nullable Object call(Switch target, Method method, Object @Nullable [] arguments)
      throws Throwable {
    Timer timer = calls.get(method.getName());
    Timer.Sample start = timer == null ? null : start();
    try {
      return method.invoke(target, arguments);
    } catch (InvocationTargetException e) {
      throw e.getTargetException();
    } finally {
      if (timer != null && start != null) {
        start.stop(timer);
      }
    }
  }
}
