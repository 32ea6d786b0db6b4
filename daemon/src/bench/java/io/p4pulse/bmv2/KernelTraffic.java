package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.Wire;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** The kernel's TCP between a client and twelve prefixes, as a tap beside the client sees it. */
final class KernelTraffic implements Ports {
  private static final String TRANSFERS =
      """
      end=$(($(date +%s) + 30))
      for n in $(seq 10 21); do
        (while [ $(date +%s) -lt $end ]; do
          head -c $(shuf -n1 -e 2000 20000 200000 600000) /dev/zero | timeout 15 socat -t 9 - TCP4:10.0.$n.2:7 >/dev/null 2>&1 || true
          sleep 0.2
        done) &
      done
      wait
      """;

  private final List<Wire> frames = new ArrayList<>();
  private final Map<Integer, Consumer<byte[]>> outputs = new ConcurrentHashMap<>();
  private final Random random = new Random(1);

  /**
   * The third byte of a server's address chooses its path: 10, 40 or 100 ms away, and clean, with
   * 3% of loss towards it or from it, or with 3% delayed on the way from it.
   */
  static List<Wire> record(Path folder) throws Exception {
    assertThat(Boolean.getBoolean("p4pulse.isolated")).as("run with -Pbmv2").isTrue();
    KernelTraffic tap = new KernelTraffic();
    try (Host client = new Host(folder, tap, 1, 0);
        Host server = new Host(folder, tap, 2, 0)) {
      client.shell("ip neighbour replace 10.0.1.1 lladdr 02:00:00:00:00:02 dev eth0");
      server.shell(
          "ip neighbour replace 10.0.2.1 lladdr 02:00:00:00:00:01 dev eth0\n"
              + "for n in $(seq 10 21); do ip address add 10.0.$n.2/32 dev eth0; done");
      server.serve("socat", "-t", "9", "TCP4-LISTEN:7,fork", "SYSTEM:cat");
      server.receiving = frame -> frame[32] % 4 == 1 && tap.isHit() ? -1 : delayOf(frame[32]);
      server.sending =
          frame ->
              frame[28] % 4 == 2 && tap.isHit()
                  ? -1
                  : delayOf(frame[28]) + (frame[28] % 4 == 3 && tap.isHit() ? 3 : 0);
      client.shell(TRANSFERS);
    }
    synchronized (tap) {
      return List.copyOf(tap.frames);
    }
  }

  @Override
  public synchronized void send(int port, byte[] frame) {
    frames.add(new Wire(System.nanoTime(), frame).snapped(96));
    outputs.getOrDefault(3 - port, unplugged -> {}).accept(frame);
  }

  @Override
  public void onOutput(int port, Consumer<byte[]> sink) {
    outputs.put(port, sink);
  }

  private boolean isHit() {
    return random.nextDouble() < 0.03;
  }

  private static long delayOf(byte prefix) {
    return new int[] {5, 20, 50}[Math.floorMod(prefix, 3)];
  }
}
