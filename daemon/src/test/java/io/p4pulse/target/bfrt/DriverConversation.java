package io.p4pulse.target.bfrt;

import static io.p4pulse.proto.bfrt.SetForwardingPipelineConfigRequest.Action.BIND;
import static io.p4pulse.proto.bfrt.SetForwardingPipelineConfigRequest.Action.VERIFY_AND_WARM_INIT_BEGIN_AND_END;
import static io.p4pulse.proto.bfrt.Update.Type.DELETE;
import static io.p4pulse.proto.bfrt.Update.Type.INSERT;
import static io.p4pulse.proto.bfrt.Update.Type.MODIFY;

import com.google.common.net.HostAndPort;
import com.google.protobuf.ByteString;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import io.p4pulse.measure.Network;
import io.p4pulse.proto.bfrt.BfRuntimeGrpc;
import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.ForwardingPipelineConfig;
import io.p4pulse.proto.bfrt.StreamMessageRequest;
import io.p4pulse.proto.bfrt.StreamMessageResponse;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.TableFlags;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/**
 * Every kind of request that the agent sends, and the mistakes that it must avoid. It needs a
 * server of four pipes that has no program, and it installs the default profile there.
 */
final class DriverConversation {
  private static final String NAME = "ours";
  private static final String ENDED = "ended with ";

  /** A stream, and what has come on it. */
  private record Subscriber(
      StreamObserver<StreamMessageRequest> requests, BlockingQueue<String> events) {
    String next() throws InterruptedException {
      return Objects.requireNonNull(events.poll(30, TimeUnit.SECONDS), "the stream is silent");
    }
  }

  private final Transcript server;
  private final ForwardingPipelineConfig program;
  private final String basePath;

  private DriverConversation(Transcript server, Path compiled, Path basePath) throws IOException {
    this.server = server;
    this.basePath = basePath.toString();
    program =
        ForwardingPipelineConfig.newBuilder()
            .setP4Name(NAME)
            .setBfruntimeInfo(read(compiled.resolve("bf-rt.json")))
            .addProfiles(
                ForwardingPipelineConfig.Profile.newBuilder()
                    .setProfileName("pipe")
                    .setContext(read(compiled.resolve("pipe/context.json")))
                    .setBinary(read(compiled.resolve("pipe/tofino.bin")))
                    .addAllPipeScope(List.of(0, 1)))
            .build();
  }

  static List<String> hold(HostAndPort address, Path compiled, Path basePath) throws Exception {
    try (Transcript server = new Transcript(address)) {
      DriverConversation conversation = new DriverConversation(server, compiled, basePath);
      conversation.beforeAnyProgram();
      Subscriber first = conversation.install();
      conversation.exactEntries();
      conversation.otherEntries();
      conversation.memories();
      conversation.fixedTables();
      conversation.binding(first);
      return server.lines;
    }
  }

  private void beforeAnyProgram() throws SwitchException {
    server.listPrograms(0);
    server.listPrograms(1);
    server.program = "$SHARED";
    Schema.Table device = server.table("dev.device_configuration");
    server.read(
        "the number of pipes",
        only(Fields.whole(device).setIsDefaultEntry(true), device, "num_pipes"));
    server.read("no ports", Fields.whole(server.table("$PORT")));
    server.read("nothing");
    server.program = "unknown";
    server.read("an unknown program");
  }

  private Subscriber install() throws InterruptedException {
    Subscriber stream = subscribe(1, "subscribe");
    subscribe(1, "subscribe with an id in use");
    install("install", program);
    server.note("then the stream", stream.next() + ", " + stream.next());
    server.listPrograms(0);
    server.program = NAME;
    return stream;
  }

  private void exactEntries() throws SwitchException {
    Schema.Table wire = server.table("wire.port_pairs");
    server.read("an empty table", Fields.whole(wire));
    server.write("add", forward(INSERT, "0001", 2));
    server.write("add again", forward(INSERT, "0001", 2));
    server.write(
        "wrong widths",
        forward(INSERT, "02", 1),
        forward(INSERT, "000003", 1),
        forward(INSERT, "0004", 1));
    server.write("too large a key", forward(INSERT, "0200", 1));
    server.write("change", forward(MODIFY, "0001", 3));
    server.write("change a missing entry", forward(MODIFY, "0009", 3));
    server.read("the whole table", Fields.whole(wire));
    server.read("one entry", Fields.entry(wire, 4));
    server.read("a missing entry", Fields.entry(wire, 9));
    server.write("delete", update(DELETE, Fields.entry(wire, 1)));
    server.write("delete a missing entry", update(DELETE, Fields.entry(wire, 1)));
    server.write("clear", update(DELETE, Fields.whole(wire)));
    server.read("after that", Fields.whole(wire));
    server.write("an unknown table", update(DELETE, TableEntry.newBuilder().setTableId(12_345)));
    server.read("an unknown table", TableEntry.newBuilder().setTableId(12_345));
    server.program = "";
    server.read("neither bound nor naming a program", Fields.whole(wire));
    server.program = NAME;
  }

  private void otherEntries() throws SwitchException {
    Schema.Table networks = server.table("flows.local_networks");
    Network local = Network.parse("10.0.0.0/8");
    Rule rule =
        new Rule(
            List.of(new Match.Prefix(local.address(), local.length())),
            "classify",
            Map.of("is_local", 1L));
    server.write("a prefix", Calls.update(INSERT, new EntryCodec(networks).encode(rule)));
    server.read("prefixes", Fields.whole(networks));

    Schema.Table settings = server.table("guard.settings");
    TableEntry on = new EntryCodec(settings).encode(Rule.settings(Map.of()));
    server.read("a table without a key", Fields.whole(settings).setIsDefaultEntry(true));
    server.write("add a default", Calls.update(INSERT, on));
    server.write("set a default", Calls.update(MODIFY, on));
    server.read("that default", Fields.whole(settings).setIsDefaultEntry(true));
    server.write("reset a default", update(DELETE, Fields.whole(settings).setIsDefaultEntry(true)));
    server.read("after that", Fields.whole(settings).setIsDefaultEntry(true));
    server.read(
        "the default of a table with entries", Fields.whole(networks).setIsDefaultEntry(true));

    Schema.Table parameter =
        Schema.bundled(Profile.DEFAULT).tables().stream()
            .filter(each -> each.type().equals("RegisterParam"))
            .findFirst()
            .orElseThrow();
    server.write(
        "a register's parameter",
        Calls.update(MODIFY, new EntryCodec(parameter).encodeParameter(77)));
    server.read("that parameter", Fields.whole(parameter).setIsDefaultEntry(true));
  }

  private void memories() throws SwitchException {
    for (String name : List.of("rtt.sum", "guard.owners", "guard.tally")) {
      Schema.Table table = server.table(name);
      TableEntry.Builder zero = Fields.entry(table, 0);
      for (Schema.Field member : table.data()) {
        zero.getDataBuilder().addFields(Fields.number(member, 0));
      }
      server.read("a cell", Fields.entry(table, 0));
      server.read(
          "from the hardware",
          Fields.entry(table, 0).setTableFlags(TableFlags.newBuilder().setFromHw(true)));
      server.read("past the end", Fields.entry(table, table.size()));
      server.client = 2;
      server.write("a client without a stream", sync(table, "Sync"));
      server.write("an operation that only registers have", sync(table, "SyncRegisters"));
      server.client = 1;
      server.read("every cell", Fields.whole(table));
      server.write("set a cell", update(MODIFY, zero));
      server.write("clear", update(DELETE, Fields.whole(table)));
    }
    server.pipe = 1;
    server.read("one pipe", Fields.entry(server.table("rtt.sum"), 0));
    server.pipe = Strict.ALL_PIPES;
  }

  private void fixedTables() throws SwitchException {
    Schema.Table ports = server.table("$PORT");
    TableEntry.Builder port = Fields.entry(ports, 128);
    field(port, ports, "$SPEED").setStrVal("BF_SPEED_100G");
    field(port, ports, "$FEC").setStrVal("BF_FEC_TYP_REED_SOLOMON");
    server.write("a port", update(INSERT, port));
    server.read("its speed", only(Fields.whole(ports), ports, "$SPEED"));

    Schema.Table generators = server.table("pktgen.port_cfg");
    TableEntry.Builder generator = Fields.entry(generators, 68);
    field(generator, generators, "pktgen_enable").setBoolVal(true);
    server.write("a packet generator", update(MODIFY, generator));
    server.write("add a generator", update(INSERT, generator));
  }

  private void binding(Subscriber first) throws InterruptedException {
    server.client = 3;
    bind("bind without a stream", NAME);
    Subscriber second = subscribe(3, "a second client");
    bind("bind to an unknown program", "unknown");
    bind("bind", NAME);
    bind("bind again", NAME);
    server.program = "";
    server.read("bound, and naming no program", Fields.whole(server.table("flows.local_networks")));
    server.client = 1;
    bind("bind beside the owner", NAME);
    install("install under the same name", program);
    server.note("then the owner's stream", second.next() + ", " + second.next());
    server.program = NAME;
    server.read("the rules afterwards", Fields.whole(server.table("flows.local_networks")));
    install("install under another name", program.toBuilder().setP4Name("other").build());
    String last = second.next();
    while (!last.startsWith(ENDED)) {
      last = second.next();
    }
    server.note("then the owner's stream", last);
    server.listPrograms(0);
    first.requests().onCompleted();
  }

  private void install(String step, ForwardingPipelineConfig config) {
    server.configure(step, VERIFY_AND_WARM_INIT_BEGIN_AND_END, config, basePath);
  }

  private void bind(String step, String name) {
    server.configure(step, BIND, ForwardingPipelineConfig.newBuilder().setP4Name(name).build(), "");
  }

  private Subscriber subscribe(int client, String step) throws InterruptedException {
    BlockingQueue<String> events = new LinkedBlockingQueue<>();
    StreamObserver<StreamMessageResponse> responses =
        new StreamObserver<>() {
          @Override
          public void onNext(StreamMessageResponse response) {
            events.add(
                response.hasSubscribe()
                    ? "subscribed "
                        + Status.fromCodeValue(response.getSubscribe().getStatus().getCode())
                            .getCode()
                    : response
                        .getSetForwardingPipelineConfigResponse()
                        .getSetForwardingPipelineConfigResponseType()
                        .name());
          }

          @Override
          public void onError(Throwable error) {
            events.add(ENDED + Status.fromThrowable(error).getCode());
          }

          @Override
          public void onCompleted() {
            events.add(ENDED + "OK");
          }
        };
    Subscriber stream =
        new Subscriber(BfRuntimeGrpc.newStub(server.channel).streamChannel(responses), events);
    StreamMessageRequest.Builder request = StreamMessageRequest.newBuilder().setClientId(client);
    request.getSubscribeBuilder().getNotificationsBuilder().setEnableLearnNotifications(true);
    stream.requests().onNext(request.build());
    server.note(step, stream.next());
    return stream;
  }

  private Update forward(Update.Type type, String hexPort, int peer) throws SwitchException {
    Schema.Table wire = server.table("wire.port_pairs");
    Schema.Action action = wire.action("forward").orElseThrow();
    TableEntry.Builder entry = Fields.entry(wire, 0);
    entry
        .getKeyBuilder()
        .getFieldsBuilder(0)
        .getExactBuilder()
        .setValue(ByteString.fromHex(hexPort));
    entry
        .getDataBuilder()
        .setActionId(action.id())
        .addFields(Fields.number(action.parameters().get(0), peer));
    return update(type, entry);
  }

  private static Update sync(Schema.Table table, String operation) {
    Update.Builder update = Update.newBuilder().setType(INSERT);
    update
        .getEntityBuilder()
        .getTableOperationBuilder()
        .setTableId(table.id())
        .setTableOperationsType(operation);
    return update.build();
  }

  private static TableEntry.Builder only(
      TableEntry.Builder query, Schema.Table table, String name) {
    field(query, table, name);
    return query;
  }

  private static DataField.Builder field(
      TableEntry.Builder entry, Schema.Table table, String name) {
    int id =
        table.data().stream()
            .filter(each -> each.name().equals(name))
            .findFirst()
            .orElseThrow()
            .id();
    return entry.getDataBuilder().addFieldsBuilder().setFieldId(id);
  }

  private static Update update(Update.Type type, TableEntry.Builder entry) {
    return Calls.update(type, entry.build());
  }

  private static ByteString read(Path file) throws IOException {
    return ByteString.copyFrom(Files.readAllBytes(file));
  }
}
