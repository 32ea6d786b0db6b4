package io.p4pulse.service;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.testing.Await;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The daemon must not block when nothing reads its log. */
class LogQueueTest {
  private final PrintStream original = System.err;
  private final CountDownLatch isWriting = new CountDownLatch(1);
  private final CountDownLatch mayGoOn = new CountDownLatch(1);
  private final Incidents incidents = new Incidents();

  @BeforeEach
  void stallStandardError() {
    System.setErr(
        new PrintStream(
            new OutputStream() {
              @Override
              public void write(int next) {
                isWriting.countDown();
                Uninterruptibles.awaitUninterruptibly(mayGoOn);
              }
            }));
  }

  @AfterEach
  void restore() {
    mayGoOn.countDown();
    System.setErr(original);
  }

  @Test
  void theStatusDoesNotWaitForABlockedLog() throws Exception {
    new Thread(() -> incidents.add("stuck")).start();
    isWriting.await();

    FutureTask<Document> status = new FutureTask<>(incidents::status);
    new Thread(status).start();

    Await.until(() -> status.isDone(), isDone -> isDone);
    assertThat(status.get().fields()).containsKey("recent_errors");
  }

  @Test
  void withTheQueueLoggingNeverBlocksAndDroppedLinesAreCounted() throws Exception {
    double before = LogQueue.metric().value();
    try (LogQueue unused = LogQueue.install()) {
      incidents.add("the first");
      isWriting.await();

      for (int i = 0; i < LogQueue.CAPACITY + 7; i++) {
        incidents.add("another");
      }

      assertThat(LogQueue.metric().value()).isGreaterThanOrEqualTo(before + 7);
      mayGoOn.countDown();
    }
  }
}
