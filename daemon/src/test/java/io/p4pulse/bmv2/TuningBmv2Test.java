package io.p4pulse.bmv2;

import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Overload;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("bmv2")
class TuningBmv2Test {
  // Slow enough for a bmv2 that is built without optimisation, and has no health to report.
  private static final long GAP_NANOS = 4_000_000;

  @Test
  void autoRetunesAnOverloadedFridge(@TempDir Path folder) throws Exception {
    try (Namespace device = new Namespace(folder, 1)) {
      device.startSwitch("icmp");
      Overload load =
          new Overload(
              256,
              wire -> {
                device.send(1, wire.bytes());
                LockSupport.parkNanos(GAP_NANOS);
              });
      load.assertRetunesAndStillCounts(
          () -> Daemon.run(folder, device.section() + load.config() + "health: {enabled: false}"));
    }
  }
}
