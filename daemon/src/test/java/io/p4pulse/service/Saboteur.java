package io.p4pulse.service;

import io.p4pulse.export.Sink;
import io.p4pulse.measure.Measurement;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Makes one method of a measurement, or of the sink, throw an unchecked exception. */
final class Saboteur {
  static final String SINK = "sink";

  private final Map<Object, Object> wrapped = new ConcurrentHashMap<>();
  private volatile String victim = "";

  Service.TestHooks hooks(Duration checkInterval) {
    return new Service.TestHooks(
        each -> wrap(Measurement.class, each, each.name()),
        sink -> wrap(Sink.class, sink, SINK),
        checkInterval);
  }

  void breakDown(String name, String method) {
    victim = name + "." + method;
  }

  void mend() {
    victim = "";
  }

  private <T> T wrap(Class<T> type, T real, String name) {
    return type.cast(
        wrapped.computeIfAbsent(
            real,
            unused ->
                Proxy.newProxyInstance(
                    type.getClassLoader(),
                    new Class<?>[] {type},
                    (proxy, method, arguments) -> {
                      if (method.getName().equals("equals")) {
                        return proxy == arguments[0];
                      }
                      if (victim.equals(name + "." + method.getName())) {
                        throw new IllegalStateException("sabotage");
                      }
                      try {
                        return method.invoke(
                            real,
                            method.getName().equals("takeOver")
                                ? new Object[] {unwrap(arguments[0])}
                                : arguments);
                      } catch (InvocationTargetException e) {
                        throw e.getCause();
                      }
                    })));
  }

  private Object unwrap(Object argument) {
    return wrapped.keySet().stream()
        .filter(real -> wrapped.get(real) == argument)
        .findAny()
        .orElse(argument);
  }
}
