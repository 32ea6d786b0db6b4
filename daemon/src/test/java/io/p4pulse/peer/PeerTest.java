package io.p4pulse.peer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.net.HostAndPort;
import io.grpc.Server;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.measure.finecomb.Buckets;
import io.p4pulse.measure.finecomb.Link;
import io.p4pulse.measure.finecomb.Senders;
import io.p4pulse.measure.finecomb.SyncPacket;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.measure.rodic.GroupLoss;
import io.p4pulse.measure.rodic.Upstream;
import io.p4pulse.proto.peer.BucketsReply;
import io.p4pulse.proto.peer.BucketsRequest;
import io.p4pulse.proto.peer.PeerGrpc;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tests the client over TCP against the real server, and against a server with invalid replies. */
class PeerTest {
  private static final String CONFIG =
      """
      finecomb: {buckets: 4, links: [{name: "<é>", role: sender, sync: {port: 2}}]}
      rodic: {flows: [{name: f, position: 1}]}
      """;
  private static final Map<String, String> PARAMETERS =
      Map.of(
          "architecture",
          "v1model",
          "mode",
          "finecomb",
          "interval",
          "1s",
          "buckets",
          "[4]",
          "sampling",
          "auto",
          "filter",
          "any from any to any");

  private final PeerClient client = new PeerClient();
  private final List<Long> labels = new ArrayList<>();
  private PathRig rig;
  private PeerServer server;
  private HostAndPort address;

  @BeforeEach
  void start() throws Exception {
    rig = new PathRig(CONFIG);
    rig.exit = frame -> labels.add(ByteBuffer.wrap(frame).getLong(51));
    listen(0);
  }

  @AfterEach
  void stop() {
    client.close();
    server.close();
  }

  @Test
  void bucketsAreNotThereYetThenThereAndThenGone() throws Exception {
    rig.advance(1);
    long label = labels.get(0);
    Senders.Demand unasked = new Senders.Demand(0, Integer.MAX_VALUE);
    assertThat(ask("<é>", PARAMETERS, label)).isEqualTo(new Senders.Reply(null, false, unasked));
    rig.send(PathRig.datagram(1));
    rig.advance(2 * PathRig.SECOND);
    Buckets buckets = ask("<é>", PARAMETERS, label).buckets();
    assertThat(buckets.packets()).isOne();
    assertThat(IntStream.range(0, 4).mapToLong(buckets::time).sum()).isEqualTo(PathRig.SECOND + 1);
    rig.advance(7 * PathRig.SECOND);
    Senders.Demand ours = new Senders.Demand(0, 1);
    assertThat(ask("<é>", PARAMETERS, label)).isEqualTo(new Senders.Reply(null, true, ours));
  }

  @Test
  void aRefusalKeepsItsKindAndItsMessage() {
    assertFails(
        "x".repeat(5000),
        PARAMETERS,
        PeerException.Kind.UNKNOWN_NAME,
        "xxx...' leaves this switch");
    assertFails(
        "<é>", Map.of(), PeerException.Kind.UNEQUAL_PARAMETERS, "'<é>' differ in architecture");
    var unknown = new Upstream.Request("g", Map.of(), 1, false, 0);
    assertThatThrownBy(() -> client.askChunk(address, unknown).join())
        .hasMessageContaining("no flow named 'g'");
    assertThat(rig.last().status().findValues("unknown_name"))
        .extracting(JsonNode::asInt)
        .containsExactly(1, 1);
  }

  @Test
  void aPeerThatComesBackIsReachedAgain() throws Exception {
    ask("<é>", PARAMETERS, 0);
    server.close();
    assertFails(
        "<é>",
        PARAMETERS,
        PeerException.Kind.UNREACHABLE,
        "no answer from the agent at " + address);
    listen(address.getPort());
    Senders.Request request = new Senders.Request("<é>", PARAMETERS, 0);
    Await.until(
        () -> client.askBuckets(address, request).exceptionally(failure -> null).join(),
        Objects::nonNull);
  }

  @Test
  void impossibleBucketsAreRejected() throws Exception {
    BucketsReply.Builder reply = BucketsReply.newBuilder();
    reply.getBucketsBuilder().addCounts(0);
    Server liar =
        NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0))
            .addService(
                new PeerGrpc.PeerImplBase() {
                  @Override
                  public void getBuckets(BucketsRequest asked, StreamObserver<BucketsReply> out) {
                    out.onNext(reply.build());
                    out.onCompleted();
                  }
                })
            .build()
            .start();
    try {
      address = HostAndPort.fromParts("127.0.0.1", liar.getPort());
      assertFails("a", PARAMETERS, PeerException.Kind.UNREACHABLE, "a malformed message");
    } finally {
      liar.shutdownNow();
    }
  }

  // Agents of different releases must go on understanding these bytes.
  @Test
  void versionOneOfTheMessagesAndTheSyncPacketStaysAsItIs() throws Exception {
    var reply =
        new Upstream.Reply(1, Upstream.State.COUNTING, "p", 2, 3, new GroupLoss(4, 5, -6, 7, 8));
    assertThat(hex(Messages.encode(reply).toByteArray()))
        .isEqualTo("080110021a01702002280330043805400b48075008");
    assertThat(Messages.decode(Messages.encode(reply))).isEqualTo(reply);
    assertThat(
            hex(
                Messages.encode(new Upstream.Request("f", Map.of("k", "v"), 1, true, 2))
                    .toByteArray()))
        .isEqualTo("0a016612060a016b120176180120012802");
    assertThat(hex(Messages.encode(new Senders.Request("l", Map.of("k", "v"), 1)).toByteArray()))
        .isEqualTo("0a016c12060a016b1201761801");
    Buckets buckets = new Buckets(1, 5, 3, new long[] {4}, new long[] {6}, new long[] {7});
    assertThat(hex(Messages.encode(new Senders.Reply(buckets, false)).toByteArray()))
        .isEqualTo("121d0801100518032201042a08060000000000000032080700000000000000");
    assertThat(hex(SyncPacket.frame(link("filter: {destination: 10.2.0.0/16}"), 5L << 32 | 9)))
        .isEqualTo(
            "02703400000102703400000008004500002e0000400040116ebbc00002010a02000128e128e1"
                + "001adf680170347073128197ca000000050000000900");
  }

  @Test
  void tsharkFindsTheChecksumsOfSyncPacketsGood(@TempDir Path folder) throws Exception {
    Tools.require("tshark");
    List<Wire> frames = new ArrayList<>();
    for (String filter : List.of("{source: 10.1.0.0/16}", "{destination: 'fd00::8'}")) {
      frames.add(new Wire(0, SyncPacket.frame(link("filter: " + filter), -1L >>> 1)));
    }
    Path capture = Files.write(folder.resolve("syncs.pcap"), CaptureFiles.pcap(frames));
    assertThat(
            Tools.run(
                "",
                "tshark",
                "-n",
                "-r",
                capture,
                "-oip.check_checksum:TRUE",
                "-oudp.check_checksum:TRUE",
                "-Tfields",
                "-eip.src",
                "-eipv6.dst",
                "-eip.checksum.status",
                "-eudp.checksum.status"))
        .contains("10.1.0.1\t\t1\t1\n", "\tfd00::8\t\t1\n");
  }

  private void listen(int port) throws IOException {
    server =
        new PeerServer(
            new InetSocketAddress("127.0.0.1", port), rig.last().links(), rig.last().flows());
    address = HostAndPort.fromParts("127.0.0.1", server.port());
  }

  private Senders.Reply ask(String link, Map<String, String> parameters, long label) {
    return client.askBuckets(address, new Senders.Request(link, parameters, label)).join();
  }

  private void assertFails(
      String link, Map<String, String> parameters, PeerException.Kind kind, String words) {
    assertThatThrownBy(() -> ask(link, parameters, 0))
        .cause()
        .hasMessageContaining(words)
        .isInstanceOfSatisfying(PeerException.class, e -> assertThat(e.kind()).isEqualTo(kind));
  }

  private static Link link(String filter) throws ConfigException {
    String yaml =
        "switch: {kind: bmv2}\nfinecomb: {links: [{name: a, role: sender, sync: {port: 2}, "
            + filter
            + "}]}";
    return ConfigFile.parse("f", yaml.getBytes(UTF_8)).config().finecomb().links().get(0);
  }

  private static String hex(byte[] bytes) {
    return HexFormat.of().formatHex(bytes);
  }
}
