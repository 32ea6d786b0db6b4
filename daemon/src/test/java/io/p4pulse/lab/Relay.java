package io.p4pulse.lab;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Wire;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.DatagramChannel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.DelayQueue;
import java.util.concurrent.Delayed;
import java.util.concurrent.TimeUnit;

/**
 * The network of the lab. The kernel routes the packets of all clients and servers into one TUN
 * device. The relay delays or drops each packet, and returns it with addresses that the kernel
 * takes for its own. It captures each packet when it leaves its sender, and when it reaches its
 * receiver.
 */
final class Relay implements AutoCloseable {
  static final String DEVICE = "lab0";

  private static final int INJECTION_PORT = 7000;
  private static final int SNAP_LENGTH = 128;
  private static final int RAW_IP = 101;
  private static final int IPV6_HEADER = 40;
  private static final int TCP = 6;
  private static final int SYN = 0x02;

  private record Route(
      Scenario scenario, Link up, Link down, Map<Scenario.Tap, List<Wire>> captures) {}

  private record InTransit(long due, byte[] packet, Route route, Scenario.Tap tap)
      implements Delayed {
    @Override
    public long getDelay(TimeUnit unit) {
      return unit.convert(due - System.nanoTime(), TimeUnit.NANOSECONDS);
    }

    @Override
    public int compareTo(Delayed other) {
      return Long.compare(due, ((InTransit) other).due);
    }
  }

  private final Map<Integer, Route> routes = new HashMap<>();
  private final DelayQueue<InTransit> inTransit = new DelayQueue<>();
  private final Process socat;
  private final LabClock clock;
  private final List<Thread> threads;

  Relay(List<Scenario> scenarios, LabClock clock) throws Exception {
    this.clock = clock;
    for (Scenario each : scenarios) {
      routes.put(
          each.subnet(),
          new Route(
              each,
              new Link(each, true),
              new Link(each, false),
              Map.of(
                  Scenario.Tap.CLIENT, new ArrayList<>(), Scenario.Tap.SERVER, new ArrayList<>())));
    }
    // Packets come to the relay as a stream, and go back as datagrams, since each needs its own
    // write.
    socat =
        new ProcessBuilder(
                "socat",
                "TUN:192.0.2.1/32,iff-up,iff-no-pi,tun-name=" + DEVICE,
                "UDP4-RECV:%d,bind=127.0.0.1,rcvbuf=8000000!!STDOUT".formatted(INJECTION_PORT))
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    Await.until(() -> Tools.run("", "ip", "link", "show", "up"), links -> links.contains(DEVICE));
    threads = List.of(new Thread(this::receive), new Thread(this::deliver));
    threads.forEach(Thread::start);
  }

  /** Call this after {@link #close}. */
  byte[] capture(Scenario scenario, Scenario.Tap tap) {
    return CaptureFiles.pcap(
        routes.get(scenario.subnet()).captures.get(tap), RAW_IP, ByteOrder.LITTLE_ENDIAN, true);
  }

  @Override
  public void close() throws InterruptedException {
    socat.destroy();
    socat.waitFor();
    for (Thread thread : threads) {
      thread.interrupt();
      thread.join();
    }
  }

  private void receive() {
    try (DataInputStream in = new DataInputStream(socat.getInputStream())) {
      while (true) {
        // The kernel also sends some IPv6 of its own.
        long start = in.readLong();
        boolean isIpv4 = start >>> 60 == 4;
        int length = isIpv4 ? (int) (start >>> 32) & 0xffff : IPV6_HEADER + ((int) start >>> 16);
        byte[] packet = ByteBuffer.allocate(length).putLong(start).array();
        in.readFully(packet, Long.BYTES, length - Long.BYTES);
        if (isIpv4) {
          forward(packet);
        }
      }
    } catch (IOException e) {
      // The run is over.
    }
  }

  private void forward(byte[] packet) {
    Route route = routes.get(packet[14] & 0xff);
    if (route == null) {
      return;
    }
    boolean isFromClient = packet[12] == 10;
    record(route, isFromClient ? Scenario.Tap.CLIENT : Scenario.Tap.SERVER, packet);
    long arrival = (isFromClient ? route.up : route.down).arrivalOf(packet.length, clock.elapsed());
    if (arrival != Link.DROP) {
      translate(packet);
      inTransit.add(
          new InTransit(
              clock.nanoTimeAt(arrival),
              packet,
              route,
              isFromClient ? Scenario.Tap.SERVER : Scenario.Tap.CLIENT));
    }
  }

  // One address goes up as the other goes down, so all checksums stay right.
  private static void translate(byte[] packet) {
    packet[13] ^= 1;
    packet[17] ^= 1;
  }

  private void deliver() {
    try (DatagramChannel out = DatagramChannel.open(StandardProtocolFamily.INET)) {
      InetSocketAddress device = new InetSocketAddress("127.0.0.1", INJECTION_PORT);
      while (true) {
        InTransit next = inTransit.take();
        record(next.route, next.tap, next.packet);
        if (!isIgnoredByServer(next)) {
          out.send(ByteBuffer.wrap(next.packet), device);
        }
      }
    } catch (InterruptedException | IOException e) {
      // The run is over.
    }
  }

  private boolean isIgnoredByServer(InTransit next) {
    return next.route.scenario.fault() == Scenario.Fault.UNANSWERED
        && clock.isAfterOnset()
        && next.packet[9] == TCP
        && next.packet[33] == SYN;
  }

  private void record(Route route, Scenario.Tap tap, byte[] packet) {
    List<Wire> capture = route.captures.get(tap);
    synchronized (capture) {
      capture.add(new Wire(clock.elapsed(), packet).snapped(SNAP_LENGTH));
    }
  }
}
