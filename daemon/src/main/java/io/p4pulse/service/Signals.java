package io.p4pulse.service;

import com.google.common.util.concurrent.Uninterruptibles;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/**
 * Handles signals. SIGHUP reloads the config. SIGTERM interrupts the thread that created this
 * object, and waits for that thread to finish its work.
 */
final class Signals implements AutoCloseable {
  private static final long STOP_TIMEOUT_SECONDS = 20;

  private final CountDownLatch stopped = new CountDownLatch(1);
  private final Thread hook;

  Signals() {
    Thread command = Thread.currentThread();
    hook =
        new Thread(
            () -> {
              command.interrupt();
              if (!Uninterruptibles.awaitUninterruptibly(
                  stopped, STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
                LoggerFactory.getLogger(Signals.class)
                    .warn("stopping before the agent has finished");
              }
            },
            "stop");
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /**
   * Runs the action on SIGHUP. The JDK has only an unsupported API for signals, which is called by
   * reflection to avoid a javac warning.
   */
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
      // The JVM is already shutting down, so the hook cannot be removed.
    }
  }
}
