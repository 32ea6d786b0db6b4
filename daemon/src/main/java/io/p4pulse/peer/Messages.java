package io.p4pulse.peer;

import io.grpc.Status;
import io.p4pulse.measure.finecomb.Buckets;
import io.p4pulse.measure.finecomb.Senders;
import io.p4pulse.measure.rodic.GroupLoss;
import io.p4pulse.measure.rodic.Upstream;
import io.p4pulse.proto.peer.BucketsReply;
import io.p4pulse.proto.peer.BucketsRequest;
import io.p4pulse.proto.peer.ChunkReply;
import io.p4pulse.proto.peer.ChunkRequest;
import io.p4pulse.proto.peer.Demand;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntToLongFunction;

/** Translates between the measurements' types and the messages of peer.proto. */
final class Messages {
  private Messages() {}

  static BucketsRequest encode(Senders.Request request) {
    var message =
        BucketsRequest.newBuilder()
            .setLink(request.link())
            .putAllParameters(request.parameters())
            .setLabel(request.label());
    encode(request.demand()).ifPresent(message::setDemand);
    return message.build();
  }

  static BucketsReply encode(Senders.Reply reply) {
    BucketsReply.Builder message = BucketsReply.newBuilder().setGone(reply.isGone());
    encode(reply.demand()).ifPresent(message::setDemand);
    Buckets buckets = reply.buckets();
    if (buckets != null) {
      var out =
          message
              .getBucketsBuilder()
              .setPacketsBefore(buckets.packetsBefore())
              .setPacketsAfter(buckets.packetsAfter())
              .setClockUncertaintyNanos(buckets.clockUncertaintyNanos());
      for (int i = 0; i < buckets.size(); i++) {
        out.addCounts(buckets.count(i)).addDigests(buckets.digest(i)).addTimes(buckets.time(i));
      }
    }
    return message.build();
  }

  static ChunkRequest encode(Upstream.Request request) {
    return ChunkRequest.newBuilder()
        .setFlow(request.flow())
        .putAllParameters(request.parameters())
        .setRun(request.run())
        .setCounting(request.isCounting())
        .setGroups(request.groups())
        .build();
  }

  static ChunkReply encode(Upstream.Reply reply) {
    GroupLoss loss = reply.groupLoss();
    return ChunkReply.newBuilder()
        .setRun(reply.run())
        .setState(ChunkReply.State.valueOf(reply.state().name()))
        .setProblem(Objects.requireNonNullElse(reply.problem(), ""))
        .setPackets(reply.packets())
        .setOtherDscpPackets(reply.otherDscpPackets())
        .setClosedGroups(loss.closedGroups())
        .setLossyGroups(loss.lossyGroups())
        .setLostPackets(loss.lostPackets())
        .setLastLossyGroup(loss.lastLossyGroup())
        .setLastLoss(loss.lastLoss())
        .build();
  }

  private static Optional<Demand> encode(Senders.Demand demand) {
    return demand.equals(Senders.Demand.NONE)
        ? Optional.empty()
        : Optional.of(Demand.newBuilder().setLevel(demand.level()).setHops(demand.hops()).build());
  }

  private static Senders.Demand decode(Demand message) {
    var demand = new Senders.Demand(message.getLevel(), message.getHops());
    require(demand.isSound());
    return demand;
  }

  static Senders.Request decode(BucketsRequest message) {
    return new Senders.Request(
        message.getLink(),
        message.getParametersMap(),
        message.getLabel(),
        decode(message.getDemand()));
  }

  static Senders.Reply decode(BucketsReply message) {
    if (!message.hasBuckets()) {
      return new Senders.Reply(null, message.getGone(), decode(message.getDemand()));
    }
    var in = message.getBuckets();
    int size = in.getCountsCount();
    require(in.getDigestsCount() == size && in.getTimesCount() == size);
    require(in.getPacketsBefore() >= 0 && in.getPacketsAfter() >= in.getPacketsBefore());
    require(in.getClockUncertaintyNanos() >= 0);
    long[] counts = longs(size, in::getCounts);
    long packets = in.getPacketsAfter() - in.getPacketsBefore();
    require(Arrays.stream(counts).allMatch(count -> count >= 0 && count <= packets));
    return new Senders.Reply(
        new Buckets(
            in.getPacketsBefore(),
            in.getPacketsAfter(),
            in.getClockUncertaintyNanos(),
            counts,
            longs(size, in::getDigests),
            longs(size, in::getTimes)),
        false,
        decode(message.getDemand()));
  }

  static Upstream.Request decode(ChunkRequest message) {
    require(message.getRun() > 0 && message.getGroups() >= 0);
    return new Upstream.Request(
        message.getFlow(),
        message.getParametersMap(),
        message.getRun(),
        message.getCounting(),
        message.getGroups());
  }

  static Upstream.Reply decode(ChunkReply message) {
    require(message.getState() != ChunkReply.State.UNRECOGNIZED);
    return new Upstream.Reply(
        message.getRun(),
        Upstream.State.valueOf(message.getState().name()),
        message.getProblem().isEmpty() ? null : message.getProblem(),
        message.getPackets(),
        message.getOtherDscpPackets(),
        new GroupLoss(
            message.getClosedGroups(),
            message.getLossyGroups(),
            message.getLostPackets(),
            message.getLastLossyGroup(),
            message.getLastLoss()));
  }

  private static long[] longs(int size, IntToLongFunction value) {
    long[] values = new long[size];
    Arrays.setAll(values, value);
    return values;
  }

  private static void require(boolean isSound) {
    if (!isSound) {
      throw Status.INVALID_ARGUMENT.withDescription("a malformed message").asRuntimeException();
    }
  }
}
