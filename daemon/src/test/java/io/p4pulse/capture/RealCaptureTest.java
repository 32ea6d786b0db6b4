package io.p4pulse.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.Tools;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Locale;
import java.util.Properties;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the real capture programs on the loopback interface, with a filter for the test's own port.
 */
class RealCaptureTest {
  // This is far more than the kernel's capture buffer holds.
  private static final int FLOOD = 60_000;

  @TempDir Path folder;

  @Test
  void everyPacketArrivesOrIsCountedAsDroppedWhileTheReaderIsBehind() throws Exception {
    Path tcpdump = Tools.require("tcpdump");
    Tools.requireRoot();
    assumeTrue(TcpdumpVersion.handlesSigusr1Safely(tcpdump), "tcpdump is older than 4.99.2");
    try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      LiveCapture capture =
          new LiveCapture(
              "lo", "udp port " + socket.getLocalPort(), tcpdump.getParent().toString());
      DatagramPacket packet =
          new DatagramPacket(new byte[600], 600, socket.getLocalSocketAddress());
      AtomicLong arrived = new AtomicLong();
      try {
        FutureTask<Boolean> first = start(() -> capture.next(new Frame()));
        Await.until(() -> capture.health().kernelDrops(), drops -> drops != null);
        assertThat(capture.health().kernelDrops()).isZero();
        socket.send(packet);
        assertThat(first.get()).isTrue();

        for (int i = 0; i < FLOOD; i++) {
          socket.send(packet);
        }
        // tcpdump is blocked in a write at this point, and the next request for its packet counts
        // arrives during that write.
        Thread.sleep(2500);
        start(
            () -> {
              for (Frame frame = new Frame(); capture.next(frame); ) {
                arrived.addAndGet(frame.wireLength() == 642 ? 1 : 0);
              }
              return true;
            });

        // On loopback the kernel sees each packet twice, and counts both if it drops them.
        Await.until(
            () -> arrived.get() + capture.health().kernelDrops() / 2, all -> all >= FLOOD - 1);
        assertThat(arrived.get()).isBetween(1L, FLOOD - 1L);
        assertThat(capture.health().restarts()).isZero();
      } finally {
        capture.close();
      }
    }
  }

  @Test
  void theDropInForSystemdCanStartDebiansDumpcap() throws Exception {
    Path dumpcap = Files.copy(Tools.require("dumpcap"), folder.resolve("dumpcap"));
    Tools.require("setpriv");
    Tools.require("setcap");
    Tools.requireRoot();
    for (Path each : new Path[] {folder, dumpcap}) {
      Files.setPosixFilePermissions(each, PosixFilePermissions.fromString("rwxr-xr-x"));
    }
    Tools.run("", "setcap", "cap_net_raw,cap_net_admin=eip", dumpcap);
    Properties dropIn = new Properties();
    try (var text = Files.newBufferedReader(Path.of("../deploy/systemd/interface.conf"))) {
      dropIn.load(text);
    }
    String ambient = onlyThese(dropIn.getProperty("AmbientCapabilities"));

    // It lists the link types of the interface, for which it must open a packet socket.
    assertThat(
            Tools.run(
                "",
                "setpriv",
                "--reuid=65534",
                "--regid=65534",
                "--clear-groups",
                "--no-new-privs",
                "--bounding-set=" + onlyThese(dropIn.getProperty("CapabilityBoundingSet")),
                "--inh-caps=" + ambient,
                "--ambient-caps=" + ambient,
                dumpcap,
                "-i",
                "lo",
                "-L"))
        .contains("EN10MB");
  }

  private static String onlyThese(String capabilities) {
    return "-all" + capabilities.replaceAll(" ?CAP_", ",+").toLowerCase(Locale.ROOT);
  }

  private static FutureTask<Boolean> start(Callable<Boolean> work) {
    FutureTask<Boolean> task = new FutureTask<>(work);
    new Thread(task).start();
    return task;
  }
}
