package io.p4pulse.softswitch.tna;

import io.p4pulse.capture.Frame;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Profile;
import java.util.List;
import java.util.function.Consumer;

/**
 * Applies the controls of one Tofino profile to each packet; the twin of Probe, the ingress control
 * of every profile.
 */
final class Probe {
  static final int GENERATOR_PORT = 68;

  private static final int BY_WIRE = -2;

  /**
   * The controls of a profile. They return the egress port, or {@code BY_WIRE} to let the table of
   * port pairs choose it.
   */
  private interface Controls {
    int apply(Frame frame, PacketMetadata pass);
  }

  private final Table intake;
  private final Memory tally;
  private final Table wire;
  private final Controls controls;
  private final boolean opensTunnels;

  Probe(Profile profile, SoftChip.Sizes sizes, Store store) {
    intake = store.table("intake.settings");
    tally = store.counter("intake.tally", ParserTwin.OUTCOMES);
    store.table("notes.entries");
    wire = store.table("wire.port_pairs");
    opensTunnels = profile != Profile.LINKS && profile != Profile.FLOWS;
    controls =
        switch (profile) {
          case DEFAULT ->
              inSequence(
                  List.of(
                      new FlowTwin(store)::apply,
                      new GuardTwin(store, sizes.guardSlots())::apply,
                      new RttTwin(store, sizes.rttSlots(), sizes.guardSlots())::apply,
                      new FridgeTwin(store, sizes.fridgeSlots())::apply));
          case REORDERING ->
              inSequence(
                  List.of(
                      new FlowTwin(store)::apply,
                      new ReorderingTwin(store, sizes.buckets(), sizes.sketchWidth())::apply));
          case COMBINED ->
              inSequence(
                  List.of(
                      new FlowTwin(store)::apply,
                      new GuardTwin(store, sizes.guardSlots())::apply,
                      new ReorderingTwin(store, sizes.buckets(), sizes.sketchWidth())::apply,
                      new RttTwin(store, sizes.rttSlots(), sizes.guardSlots())::apply,
                      new FridgeTwin(store, sizes.fridgeSlots())::apply,
                      new GroupsTwin(store)::apply));
          case HEALTH ->
              inSequence(
                  List.of(
                      new FlowTwin(store)::apply,
                      new HealthTwin(store, sizes.guardSlots())::apply));
          case LINKS -> links(store);
          case FLOWS -> flows(new RodicTwin(store));
        };
  }

  int apply(Frame frame, int port) {
    PacketMetadata pass = ParserTwin.parse(frame, port, opensTunnels);
    if (intake.exact() != null) {
      tally.count(pass.outcome);
    }
    int chosen = controls.apply(frame, pass);
    if (pass.digest != null) {
      pass.digest.run();
    }
    if (chosen != BY_WIRE) {
      return chosen;
    }
    Table.Hit pair = wire.exact(port);
    return pair == null ? Pipeline.DROPPED : pair.get("port");
  }

  private static Controls inSequence(List<Consumer<PacketMetadata>> steps) {
    return (frame, pass) -> {
      steps.forEach(step -> step.accept(pass));
      return BY_WIRE;
    };
  }

  private static Controls flows(RodicTwin rodic) {
    return (frame, pass) -> {
      if (pass.isSoundIp) {
        rodic.apply(frame, pass);
      }
      return BY_WIRE;
    };
  }

  private static Controls links(Store store) {
    CombTwin senders = new CombTwin(store, "link_senders", null);
    CombTwin receivers = new CombTwin(store, "link_receivers", new StashTwin(store));
    return (frame, pass) -> {
      PacketMetadata.Sync sync = pass.sync;
      if (sync == null) {
        if (pass.isSoundIp) {
          senders.count(pass);
          receivers.count(pass);
        }
        return BY_WIRE;
      }
      boolean isOwn = pass.port % (1 << Chip.PORT_BITS) == GENERATOR_PORT;
      Table.Hit known = (isOwn ? senders : receivers).synchronize(pass, sync);
      return known == null ? BY_WIRE : isOwn ? known.get("port") : Pipeline.DROPPED;
    };
  }
}
