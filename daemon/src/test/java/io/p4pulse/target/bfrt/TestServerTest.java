package io.p4pulse.target.bfrt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.net.HostAndPort;
import com.google.protobuf.ByteString;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.protobuf.StatusProto;
import io.grpc.stub.ClientCalls;
import io.p4pulse.measure.Measurement;
import io.p4pulse.proto.bfrt.BfRuntimeGrpc;
import io.p4pulse.proto.bfrt.DigestListAck;
import io.p4pulse.proto.bfrt.Entity;
import io.p4pulse.proto.bfrt.ReadRequest;
import io.p4pulse.proto.bfrt.StreamMessageRequest;
import io.p4pulse.proto.bfrt.Subscribe;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.TableFlags;
import io.p4pulse.proto.bfrt.TargetDevice;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.proto.bfrt.WriteRequest;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * The test server must react to each client mistake as the real server does. Otherwise tests
 * against it would prove nothing about the client.
 */
class TestServerTest {
  private static final Schema SCHEMA = Schema.bundled(Profile.DEFAULT);
  private static final Schema.Table WIRE = SCHEMA.find("wire.port_pairs").orElseThrow();
  private static final Schema.Table SUM = SCHEMA.find("rtt.sum").orElseThrow();
  private static final TargetDevice ALL = TargetDevice.newBuilder().setPipeId(0xffff).build();

  private TestServer server;
  private ManagedChannel channel;
  private BfRuntimeGrpc.BfRuntimeBlockingStub stub;

  @BeforeEach
  void start() throws IOException {
    server = new TestServer().running("mine", TestServer.schemaOf(Profile.DEFAULT));
    channel = Grpc.plainChannel("127.0.0.1", server.port(), "test", 1 << 24);
    stub = BfRuntimeGrpc.newBlockingStub(channel);
  }

  @AfterEach
  void stop() throws InterruptedException {
    channel.shutdownNow();
    server.close();
  }

  @Test
  void widthsAreExactAndOutcomesEndAtTheLastFailure() throws Exception {
    Throwable failure =
        catchThrowable(
            () -> write(forward("0001"), forward("02"), forward("000003"), forward("0004")));

    assertThat(Status.fromThrowable(failure).getCode()).isEqualTo(Status.Code.UNKNOWN);
    assertThat(StatusProto.fromThrowable(failure).getDetailsList()).hasSize(3);
    assertThat(Grpc.describe(failure)).isEqualTo("INVALID_ARGUMENT: wrong size of port");
    assertThat(read(ALL, Fields.whole(WIRE)))
        .extracting(Fields::indexOf)
        .containsExactlyInAnyOrder(1L, 4L, -1L);
  }

  @Test
  void aRegisterHasAValueForEachPipeAndIsStaleUntilSynced() throws Exception {
    measureOneRoundTripInPipe(2);
    TableEntry.Builder cell = Fields.entry(SUM, 0);
    long remainder = (1L << 32) - 1000;

    assertThat(values(ALL, cell)).hasSize(8).containsOnly(0L);
    assertThat(values(ALL, cell.clone().setTableFlags(TableFlags.newBuilder().setFromHw(true))))
        .containsExactly(0L, 0L, remainder, 0L, 0L, 0L, 1L, 0L);
    write(sync());
    assertThat(values(ALL, cell)).contains(remainder);
    assertThat(values(TargetDevice.getDefaultInstance(), cell)).containsExactly(0L, 0L);
  }

  @Test
  void afterASyncThatEndedLateTheNextSaysOkBeforeItIsDone() throws Exception {
    try (OtherClient client = new OtherClient(server, 0)) {
      assertThat(client.bind("mine")).isTrue();
      server.syncTimeout = Duration.ofMillis(1);
      write(sync());
      server.syncTimeout = null;
      server.finishSyncs();
      measureOneRoundTripInPipe(2);

      write(sync());

      assertThat(values(ALL, Fields.entry(SUM, 0))).containsOnly(0L);
      client.checkAlive();
    }
  }

  @Test
  void aParameterThatNoPacketUsesReadsBackAsZero() throws Exception {
    String released = TestServer.releasedSchemaOf(Profile.DEFAULT);
    server.running("mine", released);
    Schema.Table table =
        Schema.parse(ByteString.copyFromUtf8(released)).find("fridge.settings").orElseThrow();
    Map<String, Long> ones = new HashMap<>();
    table.action("configure").orElseThrow().parameters().forEach(each -> ones.put(each.name(), 1L));
    EntryCodec codec = new EntryCodec(table);

    write(Calls.update(Update.Type.MODIFY, codec.encode(Rule.settings(ones))));

    Rule stored = codec.decode(read(ALL, Fields.whole(table).setIsDefaultEntry(true)).get(0));
    assertThat(stored.parameters()).containsOnlyKeys(ones.keySet());
    assertThat(Maps.filterValues(stored.parameters(), value -> value != 0))
        .containsOnlyKeys("pair");
  }

  @Test
  void aDigestAckEndsTheStreamAndKeepsTheIdTaken() throws Exception {
    var subscribe =
        StreamMessageRequest.newBuilder().setClientId(7).setSubscribe(Subscribe.newBuilder());
    var ack = StreamMessageRequest.newBuilder().setDigestAck(DigestListAck.newBuilder());

    assertThat(endOfStream(subscribe, ack)).isEqualTo(Status.Code.UNIMPLEMENTED);
    assertThat(endOfStream(subscribe)).isEqualTo(Status.Code.INVALID_ARGUMENT);
  }

  @Test
  void anUnboundClientMustNameTheProgram() {
    WriteRequest unnamed = WriteRequest.newBuilder().setTarget(ALL).build();

    assertThatThrownBy(() -> stub.write(unnamed)).hasMessageContaining("neither bound");
  }

  private void measureOneRoundTripInPipe(int pipe) throws Exception {
    var connector =
        new BfRtConnector(
            HostAndPort.fromString(server.address()),
            0,
            TofinoSettings.DEFAULT,
            new BfRtConnector.Installation(InstallPolicy.NEVER, ""),
            "tcp_data");
    try (Switch target = connector.connect(new DigestQueue())) {
      for (Measurement measurement : Twin.measurements("tofino: {}")) {
        measurement.attach(target);
      }
    }
    Script.roundTrip(0, Script.endpoint("198.18.0.1", 80), 0, 256)
        .forEach(wire -> server.process(wire, 128 * pipe));
  }

  private Status.Code endOfStream(StreamMessageRequest.Builder... requests) throws Exception {
    var call =
        ClientCalls.blockingBidiStreamingCall(
            channel, BfRuntimeGrpc.getStreamChannelMethod(), CallOptions.DEFAULT);
    for (StreamMessageRequest.Builder request : requests) {
      call.write(request.build());
    }
    return Status.fromThrowable(
            catchThrowable(
                () -> {
                  call.read();
                  call.read();
                }))
        .getCode();
  }

  private static Update sync() {
    Update.Builder sync = Update.newBuilder().setType(Update.Type.INSERT);
    sync.getEntityBuilder()
        .getTableOperationBuilder()
        .setTableId(SUM.id())
        .setTableOperationsType("Sync");
    return sync.build();
  }

  private static Update forward(String keyBytes) throws SwitchException {
    TableEntry.Builder entry =
        new EntryCodec(WIRE)
            .encode(new Rule(List.of(Match.exact(0)), "forward", Map.of("port", 1L))).toBuilder();
    entry
        .getKeyBuilder()
        .getFieldsBuilder(0)
        .getExactBuilder()
        .setValue(ByteString.fromHex(keyBytes));
    return Calls.update(Update.Type.INSERT, entry.build());
  }

  private void write(Update... updates) {
    stub.write(
        WriteRequest.newBuilder()
            .setTarget(ALL)
            .setP4Name("mine")
            .addAllUpdates(List.of(updates))
            .build());
  }

  private List<TableEntry> read(TargetDevice target, TableEntry.Builder query) {
    ReadRequest.Builder request = ReadRequest.newBuilder().setTarget(target).setP4Name("mine");
    request.addEntitiesBuilder().setTableEntry(query);
    return Lists.transform(
        stub.read(request.build()).next().getEntitiesList(), Entity::getTableEntry);
  }

  private List<Long> values(TargetDevice target, TableEntry.Builder query) {
    return Lists.transform(
        read(target, query).get(0).getData().getFieldsList(),
        field -> Fields.decodeLong(field.getStream()));
  }
}
