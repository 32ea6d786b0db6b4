package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A bmv2 in a network namespace of its own, with two ports that the test reaches as datagrams. */
final class Namespace implements Ports, AutoCloseable {
  private final Path folder;
  private final int number;
  private final Deque<Process> processes = new ArrayDeque<>();
  private final Map<Integer, DatagramSocket> ports = new HashMap<>();
  private final List<String> links = new ArrayList<>();
  private final long holder;
  private Process capture;
  private Process bmv2;
  private String program = "--no-p4";

  Namespace(Path folder, int number) throws Exception {
    assertThat(Boolean.getBoolean("p4pulse.isolated")).as("run with -Pbmv2").isTrue();
    this.folder = folder;
    this.number = number;
    holder = start("holder", "unshare", "--net", "cat").pid();
    Path own = Files.readSymbolicLink(Path.of("/proc/self/ns/net"));
    Await.until(
        () -> Files.readSymbolicLink(Path.of("/proc/" + holder + "/ns/net")),
        net -> !net.equals(own));
  }

  /** Captures what enters port 1 and passes the filter. */
  void startSwitch(String captureFilter) throws Exception {
    startSwitch("port1", captureFilter);
  }

  void startSwitch(String captured, String captureFilter) throws Exception {
    for (String name : List.of("control", "port1", "port2")) {
      Tools.run(
          "",
          "ip",
          "link",
          "add",
          outer(name),
          "type",
          "veth",
          "peer",
          "name",
          name,
          "netns",
          holder);
      links.add(outer(name));
      Tools.run("", "ip", "link", "set", outer(name), "addrgenmode", "none", "up");
      Tools.run("", inside("ip", "link", "set", name, "addrgenmode", "none", "up"));
    }
    Tools.run("", "ip", "address", "add", "10.255." + number + ".1/24", "dev", outer("control"));
    Tools.run("", inside("ip", "address", "add", host() + "/24", "dev", "control"));
    plug(1);
    plug(2);
    startBmv2();
    capture =
        start(
            "capture",
            inside("dumpcap", "-q", "-i", captured, "-f", captureFilter, "-w", captureFile()));
    Await.until(() -> Files.exists(captureFile()), exists -> exists);
  }

  /** Makes the next start of bmv2 take its program from the command line. */
  void startWith(Path json) {
    program = json.toString();
  }

  long switchPid() {
    return bmv2.pid();
  }

  void restartSwitch() throws Exception {
    bmv2.destroyForcibly().waitFor();
    startBmv2();
  }

  /** The {@code switch} section of a config for this bmv2. */
  String section() {
    return "switch: {address: '%s:9559', thrift_address: '%1$s:9090', port_pairs: [[1, 2]]}%n"
        .formatted(host());
  }

  @Override
  public void send(int port, byte[] frame) {
    try {
      ports.get(port).send(new DatagramPacket(frame, frame.length));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The sink is called on a thread that ends when the namespace is closed. */
  @Override
  public void onOutput(int port, Consumer<byte[]> sink) {
    DatagramSocket socket = ports.get(port);
    new Thread(
            () -> {
              try {
                while (true) {
                  DatagramPacket packet = new DatagramPacket(new byte[2048], 2048);
                  socket.receive(packet);
                  sink.accept(Arrays.copyOf(packet.getData(), packet.getLength()));
                }
              } catch (IOException e) {
                assertThat(socket.isClosed()).as(e.toString()).isTrue();
              }
            })
        .start();
  }

  Path finishCapture() throws InterruptedException {
    capture.destroy();
    capture.waitFor();
    return captureFile();
  }

  @Override
  public void close() throws Exception {
    ports.values().forEach(DatagramSocket::close);
    // The kernel frees a namespace late, and the next test needs these names.
    for (String link : links) {
      Tools.run("", "ip", "link", "delete", link);
    }
    for (Process process : processes) {
      process.destroyForcibly().waitFor();
    }
  }

  private void startBmv2() throws IOException {
    bmv2 =
        start(
            "bmv2",
            inside(
                "simple_switch_grpc",
                program,
                "-i",
                "1@port1",
                "-i",
                "2@port2",
                "--notifications-addr",
                "ipc://" + folder.resolve("events" + number),
                "--",
                "--grpc-server-addr",
                host() + ":9559",
                "--cpu-port",
                255));
  }

  private void plug(int port) throws IOException {
    DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress());
    int far = 20_000 + 10 * number + port;
    socket.connect(InetAddress.getLoopbackAddress(), far);
    ports.put(port, socket);
    start(
        "socat" + port,
        "socat",
        "INTERFACE:" + outer("port" + port),
        "UDP:127.0.0.1:" + socket.getLocalPort() + ",bind=127.0.0.1:" + far);
  }

  private Process start(String name, Object... command) throws IOException {
    processes.push(Tools.start(folder.resolve(name + "-" + number + ".log"), command));
    return processes.element();
  }

  private Object[] inside(Object... command) {
    return Stream.concat(Stream.of("nsenter", "--net", "--target", holder), Stream.of(command))
        .toArray();
  }

  private Path captureFile() {
    return folder.resolve("capture" + number + ".pcapng");
  }

  private String outer(String name) {
    return "s" + number + name;
  }

  String host() {
    return "10.255." + number + ".2";
  }
}
