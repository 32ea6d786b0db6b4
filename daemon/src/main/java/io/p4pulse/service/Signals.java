package io.p4pulse.service;

import com.google.common.util.concurrent.Uninterruptibles;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/** SIGHUP reloads, and SIGTERM lets the calling thread finish its work. */
final class Signals implements AutoCloseable {
  private static final long STOP_SECONDS = 20;

  private final CountDownLatch stopped = new CountDownLatch(1);
  private final Thread hook;

  Signals() {
    Thread command = Thread.currentThread();
    hook =
        new Thread(
            () -> {
              command.interrupt();
              if (!Uninterruptibles.awaitUninterruptibly(stopped, STOP_SECONDS, TimeUnit.SECONDS)) {
                LoggerFactory.getLogger(Signals.class)
                    .warn("stopping before the agent has finished");
              }
            },
            "stop");
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /** The JDK has only an unsupported API for this, of which javac warns unless it is reflected. */
  void onHangUp(Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      Object proxy =
          MethodHandleProxies.asInterfaceInstance(
              handler,
              MethodHandles.dropArguments(
                  MethodHandles.publicLookup()
                      .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
                      .bindTo(action),
                  0,
                  signal));
      Method handle = signal.getMethod("handle", signal, handler);
      handle.invoke(null, signal.getConstructor(String.class).newInstance("HUP"), proxy);
    } catch (ReflectiveOperationException e) {
      LoggerFactory.getLogger(Signals.class).warn("this JVM cannot reload on SIGHUP");
    }
  }

  @Override
  public void close() {
    stopped.countDown();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException e) {
      // The hook is what is stopping the command.
    }
  }
}
