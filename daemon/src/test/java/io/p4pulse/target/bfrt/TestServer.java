package io.p4pulse.target.bfrt;

import com.google.protobuf.ByteString;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.proto.bfrt.BfRuntimeGrpc;
import io.p4pulse.proto.bfrt.DigestList;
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
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** A BfRt server over the TNA twin, as strict as bf_switchd's. It listens on loopback. */
public final class TestServer extends BfRuntimeGrpc.BfRuntimeImplBase implements AutoCloseable {
  private static final int DIGEST_CLIENT_MASK = (1 << 24) - 1;

  private final Server server;
  private final Egress egress;
  private final Map<Integer, StreamObserver<StreamMessageResponse>> streams = new HashMap<>();
  private final Set<Integer> learners = new HashSet<>();
  private final Frame frame = new Frame();
  private ForwardingPipelineConfig config;
  private ServedProgram program;
  private Integer owner;

  final ServedDevice device = new ServedDevice();
  volatile int installs;
  volatile int updates;
  volatile boolean failsWarmStart;
  volatile boolean isInstalling;
  volatile boolean losesDigests;

  /** If set, a sync takes so long, does nothing, and says OK. */
  volatile Duration syncTimeout;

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

  /** As if bf_switchd had been started with it. */
  public synchronized TestServer running(String name, String schema) {
    start(
        ForwardingPipelineConfig.newBuilder()
            .setP4Name(name)
            .setBfruntimeInfo(ByteString.copyFromUtf8(schema))
            .build());
    return this;
  }

  public synchronized void process(Wire wire, int port) {
    byte[] bytes = wire.bytes().clone();
    frame.set(LinkType.ETHERNET, wire.nanos(), bytes, 0, bytes.length, wire.length());
    program.chip().process(frame, port);
  }

  /** Writes as another controller does, unbound. */
  public synchronized void writeAsController(WriteRequest request) throws Exception {
    Strict.demand(request.getTarget().getPipeId() == Strict.ALL_PIPES, "not symmetric");
    Strict.batch(request.getUpdatesList(), this::apply);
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

  public synchronized boolean hasSubscribers() {
    return !streams.isEmpty();
  }

  synchronized boolean isBound() {
    return owner != null;
  }

  @Override
  public StreamObserver<StreamMessageRequest> streamChannel(
      StreamObserver<StreamMessageResponse> responses) {
    return new Session(responses);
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
          return programs.addAllConfig(Stream.ofNullable(config).toList()).build();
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
            bind(request.getClientId(), request.getConfig(0).getP4Name());
          } else {
            install(request);
          }
          return SetForwardingPipelineConfigResponse.getDefaultInstance();
        });
  }

  @Override
  public void write(WriteRequest request, StreamObserver<WriteResponse> reply) {
    answer(
        reply,
        request.getTarget().getDeviceId(),
        () -> {
          checkClient(request.getClientId(), request.getP4Name());
          Strict.demand(request.getTarget().getPipeId() == Strict.ALL_PIPES, "not symmetric");
          updates += request.getUpdatesCount();
          try {
            Strict.batch(request.getUpdatesList(), this::apply);
          } finally {
            program.commit();
          }
          return WriteResponse.getDefaultInstance();
        });
  }

  @Override
  public void read(ReadRequest request, StreamObserver<ReadResponse> reply) {
    answer(
        reply,
        request.getTarget().getDeviceId(),
        () -> {
          checkClient(request.getClientId(), request.getP4Name());
          ReadResponse.Builder response = ReadResponse.newBuilder();
          for (Entity entity : request.getEntitiesList()) {
            TableEntry query = entity.getTableEntry();
            for (TableEntry entry :
                device.has(query)
                    ? device.read(query)
                    : program.read(query, request.getTarget().getPipeId())) {
              response.addEntitiesBuilder().setTableEntry(entry);
            }
          }
          return response.build();
        });
  }

  @Override
  public void close() throws InterruptedException {
    server.shutdownNow().awaitTermination();
  }

  private void apply(Update update) throws Exception {
    Entity entity = update.getEntity();
    if (entity.hasTableOperation() && syncTimeout != null) {
      Thread.sleep(syncTimeout.toMillis());
    } else if (entity.hasTableOperation()) {
      program.operate(entity.getTableOperation());
    } else if (device.has(entity.getTableEntry())) {
      device.write(update.getType(), entity.getTableEntry(), program.chip());
    } else {
      program.write(update.getType(), entity.getTableEntry());
    }
  }

  private synchronized <T> void answer(StreamObserver<T> reply, int deviceId, Callable<T> work) {
    try {
      if (isInstalling) {
        throw Status.UNAVAILABLE.withDescription("an install is under way").asRuntimeException();
      }
      Strict.demand(deviceId == 0, "no such device");
      reply.onNext(work.call());
      reply.onCompleted();
    } catch (Exception e) {
      reply.onError(e);
    }
  }

  private void checkClient(int client, String name) {
    boolean isNamed = config != null && config.getP4Name().equals(name);
    Strict.demand(isNamed || Objects.equals(owner, client), "neither bound nor naming a program");
  }

  private void bind(int client, String name) {
    if (config == null || !config.getP4Name().equals(name)) {
      throw Status.NOT_FOUND.withDescription("no such program").asRuntimeException();
    }
    if (owner != null && owner != client) {
      throw Status.ALREADY_EXISTS.withDescription("it has an owner").asRuntimeException();
    }
    owner = client;
  }

  private void install(SetForwardingPipelineConfigRequest request) {
    ForwardingPipelineConfig fresh = request.getConfig(0);
    Strict.demand(!request.getBasePath().isEmpty(), "no base path");
    installs++;
    if (owner != null && !config.getP4Name().equals(fresh.getP4Name())) {
      streams.get(owner).onError(Status.CANCELLED.asException());
      forget(owner);
    }
    config = null;
    device.reset();
    announce(SetForwardingPipelineConfigResponseType.WARM_INIT_STARTED);
    if (!failsWarmStart) {
      start(fresh);
      announce(SetForwardingPipelineConfigResponseType.WARM_INIT_FINISHED);
    }
  }

  private void start(ForwardingPipelineConfig fresh) {
    config = fresh;
    program = new ServedProgram(fresh.getBfruntimeInfo(), egress, this::sendDigest);
  }

  private void announce(SetForwardingPipelineConfigResponseType event) {
    var message = StreamMessageResponse.newBuilder();
    message
        .getSetForwardingPipelineConfigResponseBuilder()
        .setSetForwardingPipelineConfigResponseType(event);
    streams.values().forEach(stream -> stream.onNext(message.build()));
  }

  private void sendDigest(DigestList list) {
    if (owner != null && !losesDigests && learners.contains(owner & DIGEST_CLIENT_MASK)) {
      streams.get(owner).onNext(StreamMessageResponse.newBuilder().setDigest(list).build());
    }
  }

  private synchronized void forget(Integer client) {
    streams.remove(client);
    learners.remove(client);
    owner = Objects.equals(owner, client) ? null : owner;
  }

  private final class Session implements StreamObserver<StreamMessageRequest> {
    private final StreamObserver<StreamMessageResponse> responses;
    private Integer client;

    Session(StreamObserver<StreamMessageResponse> responses) {
      this.responses = responses;
      // With a handler, a message to a client that has just gone is dropped.
      ((ServerCallStreamObserver<?>) responses).setOnCancelHandler(() -> {});
    }

    @Override
    public void onNext(StreamMessageRequest request) {
      synchronized (TestServer.this) {
        if (!request.hasSubscribe()) {
          // There is no clean-up, so the id and the binding stay taken.
          learners.remove(client);
          client = null;
          responses.onError(Status.UNIMPLEMENTED.asException());
        } else if (streams.putIfAbsent(request.getClientId(), responses) != null) {
          responses.onError(Status.INVALID_ARGUMENT.withDescription("id in use").asException());
        } else {
          client = request.getClientId();
          if (request.getSubscribe().getNotifications().getEnableLearnNotifications()) {
            learners.add(client);
          }
          responses.onNext(
              StreamMessageResponse.newBuilder().setSubscribe(request.getSubscribe()).build());
        }
      }
    }

    @Override
    public void onError(Throwable error) {
      forget(client);
    }

    @Override
    public void onCompleted() {
      forget(client);
      responses.onCompleted();
    }
  }
}
