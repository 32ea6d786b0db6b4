package io.p4pulse.bmv2;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/** The kernel's own network stack in a namespace, on a switch's port, behind a delay. */
final class Host implements AutoCloseable {
  static final long ROUTER_MAC = 0x02_00_00_00_00_ffL;

  private final Path folder;
  private final int port;
  private final long holder;
  private final Deque<Process> processes = new ArrayDeque<>();
  private final DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress());
  private final ScheduledExecutorService line = Executors.newSingleThreadScheduledExecutor();

  /**
   * For each frame that the host sends, and each that it is to receive: the delay in ms, or a
   * negative number to drop the frame.
   */
  volatile ToLongFunction<byte[]> sending;

  volatile ToLongFunction<byte[]> receiving = frame -> 0;

  /**
   * The host's addresses are 10.0.PORT.2 and fd00:PORT::2. The frames that it sends are delayed by
   * {@code delayMillis}.
   */
  Host(Path folder, Ports device, int port, long delayMillis) throws Exception {
    this.folder = folder;
    this.port = port;
    sending = frame -> delayMillis;
    holder = launch("unshare", "--net", "cat").pid();
    Path own = Files.readSymbolicLink(Path.of("/proc/self/ns/net"));
    Await.until(
        () -> Files.readSymbolicLink(Path.of("/proc/" + holder + "/ns/net")),
        net -> !net.equals(own));
    String outer = "host" + port;
    Tools.run(
        "", "ip", "link", "add", outer, "type", "veth", "peer", "name", "eth0", "netns", holder);
    Tools.run("", "ip", "link", "set", outer, "addrgenmode", "none", "up");
    shell(
        """
        ip link set eth0 address 02:00:00:00:00:0N addrgenmode none up
        ethtool -K eth0 tx off
        ip address add 10.0.N.2/24 dev eth0
        ip address add fd00:N::2/64 dev eth0 nodad
        for router in 10.0.N.1 fd00:N::1; do
          ip neighbour add $router lladdr 02:00:00:00:00:ff dev eth0
          ip route add default via $router
        done
        """
            .replace("N", String.valueOf(port)));
    int far = 21_000 + port;
    socket.connect(InetAddress.getLoopbackAddress(), far);
    launch(
        "socat",
        "INTERFACE:" + outer,
        "UDP:127.0.0.1:" + socket.getLocalPort() + ",bind=127.0.0.1:" + far);
    device.onOutput(port, frame -> pass(frame, receiving, this::deliver));
    new Thread(() -> relay(device)).start();
  }

  long mac() {
    return 0x02_00_00_00_00_00L + port;
  }

  /** Runs a script that must succeed. */
  String shell(String script) throws Exception {
    return Tools.run(script, inside("sh", "-e"));
  }

  void serve(Object... command) throws IOException {
    launch(inside(command));
  }

  @Override
  public void close() throws InterruptedException {
    socket.close();
    line.shutdownNow();
    for (Process process : processes) {
      process.destroyForcibly().waitFor();
    }
  }

  private void deliver(byte[] frame) {
    try {
      socket.send(new DatagramPacket(frame, frame.length));
    } catch (IOException e) {
      // A frame for a host that has gone is lost, as on a real link.
    }
  }

  private void relay(Ports device) {
    try {
      while (true) {
        DatagramPacket packet = new DatagramPacket(new byte[2048], 2048);
        socket.receive(packet);
        byte[] frame = Arrays.copyOf(packet.getData(), packet.getLength());
        pass(frame, sending, due -> device.send(port, due));
      }
    } catch (IOException e) {
      // The socket was closed.
    }
  }

  private void pass(byte[] frame, ToLongFunction<byte[]> fate, Consumer<byte[]> onward) {
    long delay = fate.applyAsLong(frame);
    if (delay >= 0 && !line.isShutdown()) {
      line.schedule(() -> onward.accept(frame), delay, TimeUnit.MILLISECONDS);
    }
  }

  private Process launch(Object... command) throws IOException {
    processes.push(Tools.start(folder.resolve("host" + port + "-" + processes.size()), command));
    return processes.element();
  }

  private Object[] inside(Object... command) {
    return Stream.concat(Stream.of("nsenter", "--net", "--target", holder), Stream.of(command))
        .toArray();
  }
}
