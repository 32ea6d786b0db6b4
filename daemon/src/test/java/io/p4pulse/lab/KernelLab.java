package io.p4pulse.lab;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Maps;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Runs scenarios side by side on the kernel's TCP. It needs a network namespace of its own. */
final class KernelLab {
  /** The kernel's RTT is read from this time on, when the problem has taken effect. */
  static final Duration SETTLED = Scenario.ONSET.plusSeconds(5);

  private static final Pattern SOCKET =
      Pattern.compile("(\\d[\\d.]+)]?:\\d+ +\\S+\\s+(\\w+) .*? rtt:([\\d.]+)/");

  /**
   * What one scenario gave.
   *
   * @param kernelRtts what {@code ss -ti} said of the socket that sent the data, in seconds
   */
  record Run(Scenario scenario, Map<Scenario.Tap, byte[]> captures, List<Double> kernelRtts) {}

  private KernelLab() {}

  /** CUBIC, and BBR if the kernel has it. */
  static List<String> congestionControls() throws IOException {
    String available =
        Files.readAllLines(Path.of("/proc/sys/net/ipv4/tcp_available_congestion_control")).get(0);
    return available.contains("bbr") ? List.of("cubic", "bbr") : List.of("cubic");
  }

  /** Every fault with every kind of traffic. Each scenario of the lab has a subnet of its own. */
  static List<Scenario> scenarios(String congestionControl) {
    List<Scenario> scenarios = new ArrayList<>();
    int count = Scenario.Fault.values().length * Scenario.Traffic.values().length;
    int subnet = 1 + (congestionControl.equals("cubic") ? 0 : count);
    for (Scenario.Fault fault : Scenario.Fault.values()) {
      for (Scenario.Traffic traffic : Scenario.Traffic.values()) {
        scenarios.add(new Scenario(subnet++, fault, traffic, congestionControl));
      }
    }
    return scenarios;
  }

  static List<Run> run(List<Scenario> scenarios) throws Exception {
    LabClock clock = new LabClock();
    Relay relay = new Relay(scenarios, clock);
    List<Hosts> hosts = new ArrayList<>();
    ListMultimap<String, Double> rtts = ArrayListMultimap.create();
    try (relay) {
      route(scenarios);
      for (Scenario each : scenarios) {
        hosts.add(new Hosts(each, clock));
      }
      clock.start();
      hosts.forEach(Hosts::start);
      TimeUnit.NANOSECONDS.sleep(SETTLED.toNanos());
      while (clock.isRunning()) {
        Matcher socket = SOCKET.matcher(Tools.run("", "ss", "-Htin", "state", "established"));
        while (socket.find()) {
          rtts.put(
              socket.group(1) + " " + socket.group(2), Double.parseDouble(socket.group(3)) / 1000);
        }
        Thread.sleep(250);
      }
    } finally {
      for (Hosts each : hosts) {
        each.close();
      }
    }
    return scenarios.stream()
        .map(
            each ->
                new Run(
                    each,
                    Maps.toMap(List.of(Scenario.Tap.values()), tap -> relay.capture(each, tap)),
                    rtts.get(timedSocket(each) + " " + each.congestionControl())))
        .toList();
  }

  private static String timedSocket(Scenario scenario) {
    return scenario.traffic() == Scenario.Traffic.DOWNLOAD
        ? scenario.server(Scenario.Tap.SERVER)
        : scenario.client(Scenario.Tap.CLIENT);
  }

  private static void route(List<Scenario> scenarios) throws Exception {
    StringBuilder commands =
        new StringBuilder("link set %s txqueuelen 10000\n".formatted(Relay.DEVICE));
    for (Scenario each : scenarios) {
      for (String local :
          List.of(each.client(Scenario.Tap.CLIENT), each.server(Scenario.Tap.SERVER))) {
        commands.append("address add %s/32 dev lo\n".formatted(local));
      }
      for (String remote :
          List.of(each.server(Scenario.Tap.CLIENT), each.client(Scenario.Tap.SERVER))) {
        commands.append(
            "route add %s/32 dev %s congctl %s\n"
                .formatted(remote, Relay.DEVICE, each.congestionControl()));
      }
    }
    Tools.run(commands.toString(), "ip", "-batch", "-");
  }
}
