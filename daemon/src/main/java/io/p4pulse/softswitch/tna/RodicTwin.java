package io.p4pulse.softswitch.tna;

import io.p4pulse.capture.Frame;

/**
 * Keeps this switch's chunk of each flow's RoDiC packet counter, and writes the sync bits into the
 * DSCP. This is the twin of rodic.p4, and of the DSCP handling in the flows profile.
 */
final class RodicTwin {
  private static final int ROWS = 256;
  private static final int UNTOUCHED = 0;
  private static final int WITHIN = 2;
  private static final int DSCP_BITS = 6;

  private final Table members;
  private final Table arrivals;
  private final Table steps;
  private final Table marks;
  private final Memory types;
  private final Memory chunks;
  private final Memory groups;
  private final Memory tally;

  RodicTwin(Store store) {
    members = store.table("rodic.members");
    arrivals = store.table("rodic.arrivals", DSCP_BITS);
    steps = store.table("rodic.steps");
    marks = store.table("rodic.marks");
    types = store.register("rodic.types", ROWS, 0);
    chunks = store.register("rodic.chunks", ROWS, 0);
    groups = store.register("rodic.groups", ROWS, 0, 0);
    tally = store.counter("rodic.tally", 3 * ROWS);
  }

  void apply(Frame frame, PacketMetadata pass) {
    Table.Hit flow = members.filter(pass);
    if (flow == null || flow.get("is_active") == 0) {
      return;
    }
    int row = flow.get("row");
    int shift = pass.isIpv4 ? 2 : 6;
    int dscp = frame.u16(pass.ipOffset) >> shift & 0x3f;
    Table.Hit arrival = arrivals.longest(dscp, row);
    if (arrival == null) {
      return;
    }
    int chunk;
    if (arrival.action().equals("begin")) {
      chunk = chunks.add(pass, row, 0, arrival.get("step")) - arrival.get("step");
    } else {
      tally.count(arrival.get("cell"));
      if (arrival.get("way") == UNTOUCHED) {
        return;
      }
      chunk = follow(pass, row, arrival);
    }
    Table.Hit mark = marks.exact(row, chunk >>> 28);
    if (mark != null) {
      frame.setU16(pass.ipOffset, frame.u16(pass.ipOffset) ^ (dscp ^ mark.get("value")) << shift);
      if (pass.isIpv4) {
        updateChecksum(frame, pass.ipOffset);
      }
    }
  }

  private int follow(PacketMetadata pass, int row, Table.Hit arrival) {
    int newest = types.get(pass, row, 0);
    int type = arrival.get("type");
    boolean isRecent = newest >= arrival.get("oldest");
    if (arrival.get("way") == WITHIN ? isRecent && newest < type : isRecent || newest < type) {
      types.set(pass, row, 0, type);
    }
    Table.Hit step = steps.exact(row, (type - newest) & 0xf);
    groups.addWide(pass, row, step == null ? 0 : step.get("by"));
    return chunks.add(pass, row, 0, step == null ? 0 : step.get("step"));
  }

  private static void updateChecksum(Frame frame, int header) {
    frame.setU16(header + 10, 0);
    int sum = 0;
    for (int at = header; at < header + 20; at += 2) {
      sum += frame.u16(at);
    }
    sum = (sum & 0xffff) + (sum >> 16);
    frame.setU16(header + 10, ~(sum + (sum >> 16)));
  }
}
