package io.p4pulse.target.bfrt;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.ByteString;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.proto.bfrt.BfRuntimeGrpc;
import io.p4pulse.proto.bfrt.Entity;
import io.p4pulse.proto.bfrt.ForwardingPipelineConfig;
import io.p4pulse.proto.bfrt.GetForwardingPipelineConfigRequest;
import io.p4pulse.proto.bfrt.GetForwardingPipelineConfigResponse;
import io.p4pulse.proto.bfrt.ReadRequest;
import io.p4pulse.proto.bfrt.ReadResponse;
import io.p4pulse.proto.bfrt.SetForwardingPipelineConfigRequest;
import io.p4pulse.proto.bfrt.SetForwardingPipelineConfigResponse;
import io.p4pulse.proto.bfrt.SetForwardingPipelineConfigResponseType;
import io.p4pulse.proto.bfrt.StreamMessageRequest;
import io.p4pulse.proto.bfrt.StreamMessageResponse;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.TableOperation;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.proto.bfrt.WriteRequest;
import io.p4pulse.proto.bfrt.WriteResponse;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;

/** A BfRt server over the TNA twin, as strict as bf_switchd's. It listens on loopback. */
public final class TestServer extends BfRuntimeGrpc.BfRuntimeImplBase implements AutoCloseable {
  private static final String NO_PROGRAM = "$SHARED";

  private final Server server;
  private final Egress egress;
  private final Frame frame = new Frame();
  private final Map<Integer, Callable<?>> lateSyncs = new HashMap<>();
  private final Map<Integer, Object> sessionLocks = new ConcurrentHashMap<>();
  private ForwardingPipelineConfig config;
  private ServedProgram program;

  final ServedDevice device = new ServedDevice();
  final ServedClients clients = new ServedClients();
  volatile int installs;
  volatile int updates;
  volatile int completedSyncs;
  volatile boolean failsWarmStart;
  volatile boolean isInstalling;
  volatile boolean losesDigests;

  /** If set, a sync waits this long and answers OK, but ends only at {@link #finishSyncs}. */
  volatile Duration syncTimeout;

  /** Each call waits until this gate opens, as if it waited for a lock in the driver. */
  volatile CountDownLatch unlocked = new CountDownLatch(0);

  /** How long a write takes. Only the calls of other client ids go on meanwhile. */
  volatile Duration writeTime = Duration.ZERO;

  public TestServer() throws IOException {
    this(0, Egress.NOWHERE);
  }

  public TestServer(int port, Egress egress) throws IOException {
    this.egress = egress;
    server =
        NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", port))
            .maxInboundMessageSize(Integer.MAX_VALUE)
            .addService(this)
            .build()
            .start();
  }

  /** The compiler's bf-rt.json. */
  public static String schemaOf(Profile profile) throws IOException {
    return Files.readString(
        Path.of("src/main/resources/p4pulse/tofino", profile.key(), "bf-rt.json"));
  }

  /** The first release's bf-rt.json, which has no notes table, reduced to what a client reads. */
  public static String releasedSchemaOf(Profile profile) throws IOException {
    return Files.readString(
        Path.of("src/test/resources/tofino/released", profile.key(), "bf-rt.json"));
  }

  /** The server does not examine the other two files, so any bytes serve. */
  public static Path compile(Profile profile, Path parent) throws IOException {
    Path pipe = Files.createDirectories(parent.resolve(profile.key()).resolve("pipe"));
    Files.writeString(pipe.resolve("context.json"), "{}");
    Files.writeString(pipe.resolve("tofino.bin"), profile.key());
    return Files.writeString(pipe.resolveSibling("bf-rt.json"), schemaOf(profile)).getParent();
  }

  public int port() {
    return server.getPort();
  }

  public String address() {
    return "127.0.0.1:" + port();
  }

  public TestServer withPipes(int pipes) {
    device.pipes = pipes;
    return this;
  }

  /** Runs the program as if bf_switchd had started it, in these pipes (by default in all). */
  public synchronized TestServer running(String name, String schema, Integer... scope) {
    start(
        ForwardingPipelineConfig.newBuilder()
            .setP4Name(name)
            .setBfruntimeInfo(ByteString.copyFromUtf8(schema))
            .addProfiles(
                ForwardingPipelineConfig.Profile.newBuilder()
                    .setProfileName("pipe")
                    .addAllPipeScope(
                        scope.length > 0
                            ? List.of(scope)
                            : IntStream.range(0, device.pipes).boxed().toList()))
            .build());
    return this;
  }

  public synchronized void process(Wire wire, int port) {
    assertThat(config.getProfiles(0).getPipeScopeList()).contains(port / 128);
    byte[] bytes = wire.bytes().clone();
    frame.set(LinkType.ETHERNET, wire.nanos(), bytes, 0, bytes.length, wire.length());
    program.chip().process(frame, port);
  }

  /** Writes as another controller does, unbound. */
  public synchronized void writeAsController(WriteRequest request) throws Exception {
    Strict.demand(request.getTarget().getPipeId() == Strict.ALL_PIPES, "not symmetric");
    Strict.batch(request.getUpdatesList(), update -> apply(update, request.getClientId()));
    program.commit();
  }

  /** Every entry of the program's tables, and every RegisterParam, that was written. */
  public synchronized Set<TableEntry> entries() {
    return program.entries();
  }

  /** Updates of every kind that came over gRPC. */
  public int updates() {
    return updates;
  }

  public int installs() {
    return installs;
  }

  /** Writes that set cells of a register or a counter, since the last install. */
  public synchronized int clears() {
    return program.clears;
  }

  /** Entries read from the registers of links that hold buckets or a stash. */
  public synchronized long bucketsRead() {
    return program.bucketsRead;
  }

  public boolean hasSubscribers() {
    return clients.count() > 0;
  }

  boolean isBound() {
    return clients.owner() != null;
  }

  /** Finishes the syncs that have timed out. */
  synchronized void finishSyncs() throws Exception {
    for (Callable<?> sync : lateSyncs.values()) {
      sync.call();
    }
    lateSyncs.clear();
  }

  @Override
  public StreamObserver<StreamMessageRequest> streamChannel(
      StreamObserver<StreamMessageResponse> responses) {
    return clients.open(responses);
  }

  @Override
  public void getForwardingPipelineConfig(
      GetForwardingPipelineConfigRequest request,
      StreamObserver<GetForwardingPipelineConfigResponse> reply) {
    answer(
        reply,
        request.getDeviceId(),
        () -> {
          var programs = GetForwardingPipelineConfigResponse.newBuilder();
          programs.getNonP4ConfigBuilder().setBfruntimeInfo(device.json());
          var shared =
              ForwardingPipelineConfig.newBuilder()
                  .setP4Name(NO_PROGRAM)
                  .setBfruntimeInfo(device.json());
          return programs.addConfig(config == null ? shared.build() : config).build();
        });
  }

  @Override
  public void setForwardingPipelineConfig(
      SetForwardingPipelineConfigRequest request,
      StreamObserver<SetForwardingPipelineConfigResponse> reply) {
    answer(
        reply,
        request.getDeviceId(),
        () -> {
          Strict.demand(request.getConfigCount() == 1, "there must be one config");
          if (request.getAction() == SetForwardingPipelineConfigRequest.Action.BIND) {
            clients.bind(request.getClientId(), isRunning(request.getConfig(0).getP4Name()));
          } else {
            install(request);
          }
          return SetForwardingPipelineConfigResponse.getDefaultInstance();
        });
  }

  @Override
  public void write(WriteRequest request, StreamObserver<WriteResponse> reply) {
    holdSession(request.getClientId(), writeTime);
    answer(
        reply,
        request.getTarget().getDeviceId(),
        () -> {
          checkClient(request.getClientId(), request.getP4Name());
          Strict.demand(request.getTarget().getPipeId() == Strict.ALL_PIPES, "not symmetric");
          updates += request.getUpdatesCount();
          try {
            Strict.batch(request.getUpdatesList(), update -> apply(update, request.getClientId()));
          } finally {
            if (program != null) {
              program.commit();
            }
          }
          return WriteResponse.getDefaultInstance();
        });
  }

  @Override
  public void read(ReadRequest request, StreamObserver<ReadResponse> reply) {
    holdSession(request.getClientId(), Duration.ZERO);
    answer(
        reply,
        request.getTarget().getDeviceId(),
        () -> {
          checkClient(request.getClientId(), request.getP4Name());
          if (program != null) {
            program.beginRead();
          }
          ReadResponse.Builder response = ReadResponse.newBuilder();
          Strict.batch(
              request.getEntitiesList(),
              entity -> read(entity.getTableEntry(), request.getTarget().getPipeId(), response));
          return response.build();
        });
  }

  @Override
  public void close() throws InterruptedException {
    unlocked.countDown();
    server.shutdownNow().awaitTermination();
  }

  private void read(TableEntry query, int pipe, ReadResponse.Builder response) throws Exception {
    for (TableEntry entry : device.has(query) ? device.read(query) : program.read(query, pipe)) {
      response.addEntitiesBuilder().setTableEntry(Strict.withAskedFields(entry, query));
    }
  }

  private void apply(Update update, int client) throws Exception {
    Entity entity = update.getEntity();
    if (entity.hasTableOperation()) {
      sync(entity.getTableOperation(), client);
    } else if (device.has(entity.getTableEntry())) {
      device.write(
          update.getType(), entity.getTableEntry(), program == null ? null : program.chip());
    } else {
      program.write(update.getType(), entity.getTableEntry());
    }
  }

  // Each client id has a session, whose lock every read and write takes.
  private void holdSession(int client, Duration time) {
    synchronized (sessionLocks.computeIfAbsent(client, unused -> new Object())) {
      Uninterruptibles.sleepUninterruptibly(time);
    }
  }

  // The wait ends at once if an earlier sync of the table has finished late.
  private void sync(TableOperation operation, int client) throws Exception {
    int table = operation.getTableId();
    Strict.demand(!lateSyncs.containsKey(table), Status.ALREADY_EXISTS, "a sync is under way");
    boolean seemsFinished = clients.takeFinishedSync(client, table);
    if (!seemsFinished && syncTimeout == null) {
      program.operate(operation);
      if (clients.hearsOfSyncs(client)) {
        completedSyncs++;
      } else {
        wait(BfRtConnector.Timeouts.DEFAULT.sync().toMillis());
      }
      return;
    }
    lateSyncs.put(
        table,
        () -> {
          program.operate(operation);
          clients.onSyncFinished(client, table);
          return null;
        });
    if (!seemsFinished) {
      wait(syncTimeout.toMillis());
    }
  }

  private <T> void answer(StreamObserver<T> reply, int deviceId, Callable<T> work) {
    try {
      unlocked.await();
      Strict.demand(!isInstalling, Status.UNAVAILABLE, "an install is under way");
      // The driver throws, and gRPC answers in its place.
      Strict.demand(deviceId == 0, Status.UNKNOWN, "Unexpected error in RPC handling");
      synchronized (this) {
        reply.onNext(work.call());
      }
      reply.onCompleted();
    } catch (Exception e) {
      reply.onError(e);
    }
  }

  private boolean isRunning(String name) {
    return name.equals(config == null ? NO_PROGRAM : config.getP4Name());
  }

  private void checkClient(int client, String name) {
    if (name.isEmpty()) {
      Strict.demand(
          Objects.equals(clients.owner(), client),
          Status.UNKNOWN,
          "neither bound nor naming a program");
    } else {
      Strict.demand(isRunning(name), Status.NOT_FOUND, "no such program");
    }
  }

  private void install(SetForwardingPipelineConfigRequest request) {
    ForwardingPipelineConfig fresh = request.getConfig(0);
    Strict.demand(!request.getBasePath().isEmpty(), "no base path");
    installs++;
    boolean starts =
        !failsWarmStart
            && fresh.getProfiles(0).getPipeScopeList().stream()
                .allMatch(pipe -> pipe < device.pipes);
    if (!starts || !isRunning(fresh.getP4Name())) {
      clients.dropOwner();
    }
    config = null;
    program = null;
    device.reset();
    if (starts) {
      start(fresh);
      clients.announce(SetForwardingPipelineConfigResponseType.WARM_INIT_STARTED);
      clients.announce(SetForwardingPipelineConfigResponseType.WARM_INIT_FINISHED);
    }
  }

  private void start(ForwardingPipelineConfig fresh) {
    config = fresh;
    program =
        new ServedProgram(
            fresh.getBfruntimeInfo(),
            fresh.getProfiles(0).getPipeScopeList(),
            egress,
            list -> {
              if (!losesDigests) {
                clients.send(list);
              }
            });
  }
}
