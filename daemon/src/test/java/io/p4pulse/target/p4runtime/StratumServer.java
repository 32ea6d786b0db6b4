package io.p4pulse.target.p4runtime;

import com.google.protobuf.Any;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.p4runtime.GetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.GetForwardingPipelineConfigResponse;
import io.p4pulse.proto.p4runtime.MasterArbitrationUpdate;
import io.p4pulse.proto.p4runtime.P4RuntimeGrpc;
import io.p4pulse.proto.p4runtime.ReadRequest;
import io.p4pulse.proto.p4runtime.ReadResponse;
import io.p4pulse.proto.p4runtime.SetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.SetForwardingPipelineConfigResponse;
import io.p4pulse.proto.p4runtime.StreamMessageRequest;
import io.p4pulse.proto.p4runtime.StreamMessageResponse;
import io.p4pulse.proto.p4runtime.Uint128;
import io.p4pulse.proto.p4runtime.WriteRequest;
import io.p4pulse.proto.p4runtime.WriteResponse;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.testing.Controller;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/**
 * A P4Runtime server with Stratum's rules for elections and roles, in front of a software switch.
 * The rules and the wording of the refusals are those of Stratum's {@code p4_service.cc} and {@code
 * sdn_controller_manager.cc}. A role with any config may use only the given tables.
 */
final class StratumServer extends P4RuntimeGrpc.P4RuntimeImplBase implements AutoCloseable {
  static final long DEVICE = 1;

  private static final int MAX_STREAMS = 5;
  private static final Uint128 INNER_ID = Uint128.newBuilder().setLow(1).build();

  private final Set<Integer> allowedIds;
  private final SwitchServer inner;
  private final Controller innerPrimary;
  private final ManagedChannel channel;
  private final P4RuntimeGrpc.P4RuntimeBlockingStub device;
  private final Server server;
  private final List<Client> clients = new ArrayList<>();
  private final Map<String, Long> highestIds = new HashMap<>();
  private final Map<String, Any> roleConfigs = new HashMap<>();

  /** If set, every arbitration is refused, as by a server with rules that p4pulse does not know. */
  volatile boolean refusesEveryId;

  StratumServer(Set<Integer> allowedIds) throws Exception {
    this.allowedIds = allowedIds;
    InetSocketAddress loopback = new InetSocketAddress("127.0.0.1", 0);
    inner = SwitchServer.listen(new SoftSwitch(0), loopback);
    innerPrimary = new Controller(inner.port(), INNER_ID.getLow());
    channel = inner.newChannel();
    device = P4RuntimeGrpc.newBlockingStub(channel);
    server = NettyServerBuilder.forAddress(loopback).addService(this).build().start();
  }

  int port() {
    return server.getPort();
  }

  /** Null if the role has no limits. */
  synchronized Any configOf(String role) {
    return roleConfigs.get(role);
  }

  synchronized int streams() {
    return clients.size();
  }

  @Override
  public StreamObserver<StreamMessageRequest> streamChannel(
      StreamObserver<StreamMessageResponse> responses) {
    ((ServerCallStreamObserver<?>) responses).setOnCancelHandler(() -> {});
    return new Client(responses);
  }

  @Override
  public void write(WriteRequest request, StreamObserver<WriteResponse> reply) {
    answer(
        reply,
        request.getDeviceId(),
        () -> {
          request
              .getUpdatesList()
              .forEach(
                  update ->
                      checkAccess(
                          request.getRole(), update.getEntity().getTableEntry().getTableId()));
          checkPrimary(request.getRole(), request.getElectionId().getLow());
          return device.write(request.toBuilder().setDeviceId(0).setElectionId(INNER_ID).build());
        });
  }

  @Override
  public void read(ReadRequest request, StreamObserver<ReadResponse> reply) {
    answer(
        reply,
        request.getDeviceId(),
        () -> {
          request
              .getEntitiesList()
              .forEach(query -> checkAccess(request.getRole(), query.getTableEntry().getTableId()));
          ReadResponse.Builder all = ReadResponse.newBuilder();
          device.read(request.toBuilder().setDeviceId(0).build()).forEachRemaining(all::mergeFrom);
          return all.build();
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
          checkPrimary(request.getRole(), request.getElectionId().getLow());
          return device.setForwardingPipelineConfig(
              request.toBuilder().setDeviceId(0).setElectionId(INNER_ID).build());
        });
  }

  @Override
  public void getForwardingPipelineConfig(
      GetForwardingPipelineConfigRequest request,
      StreamObserver<GetForwardingPipelineConfigResponse> reply) {
    answer(
        reply,
        request.getDeviceId(),
        () -> device.getForwardingPipelineConfig(request.toBuilder().setDeviceId(0).build()));
  }

  @Override
  public void close() throws InterruptedException {
    server.shutdownNow().awaitTermination();
    channel.shutdownNow();
    innerPrimary.close();
    inner.close();
  }

  private synchronized <T> void answer(StreamObserver<T> reply, long deviceId, Supplier<T> work) {
    try {
      demand(deviceId != 0, Status.INVALID_ARGUMENT, "Invalid device ID.");
      demand(deviceId == DEVICE, Status.FAILED_PRECONDITION, "Invalid node id");
      reply.onNext(work.get());
      reply.onCompleted();
    } catch (StatusRuntimeException e) {
      reply.onError(e);
    }
  }

  private void checkAccess(String role, int id) {
    demand(role.isEmpty() || highestIds.containsKey(role), Status.NOT_FOUND, "Role is unknown.");
    demand(
        id == 0 || roleConfigs.get(role) == null || allowedIds.contains(id),
        Status.PERMISSION_DENIED,
        "Role is not allowed to access entity with ID " + id);
  }

  private void checkPrimary(String role, long id) {
    demand(highestIds.containsKey(role), Status.PERMISSION_DENIED, "no primary connection");
    demand(highestIds.get(role) == id, Status.PERMISSION_DENIED, "election ID is not primary.");
    demand(isConnected(role, id), Status.PERMISSION_DENIED, "Election ID is not active for role");
  }

  private boolean isConnected(String role, long id) {
    return clients.stream().anyMatch(client -> client.role.equals(role) && client.id == id);
  }

  private synchronized void arbitrate(Client client, MasterArbitrationUpdate update) {
    client.role = update.getRole().getName();
    client.id = update.getElectionId().getLow();
    demand(update.getDeviceId() != 0, Status.INVALID_ARGUMENT, "Invalid node (aka device) ID.");
    demand(client.id != 0 && !refusesEveryId, Status.INVALID_ARGUMENT, "Invalid election ID.");
    demand(clients.size() < MAX_STREAMS, Status.RESOURCE_EXHAUSTED, "too many controllers");
    demand(
        !isConnected(client.role, client.id),
        Status.INVALID_ARGUMENT,
        "Election ID is already used by another connection with the same role.");
    clients.add(client);
    if (client.id >= highestIds.getOrDefault(client.role, 0L)) {
      highestIds.put(client.role, client.id);
      roleConfigs.put(
          client.role, update.getRole().hasConfig() ? update.getRole().getConfig() : null);
      informAll(client.role);
    } else {
      inform(client);
    }
  }

  private synchronized void leave(Client client) {
    if (clients.remove(client) && client.id == highestIds.get(client.role)) {
      informAll(client.role);
    }
  }

  private void informAll(String role) {
    clients.stream().filter(client -> client.role.equals(role)).forEach(this::inform);
  }

  private void inform(Client client) {
    long highest = highestIds.get(client.role);
    Status status = isConnected(client.role, highest) ? Status.ALREADY_EXISTS : Status.NOT_FOUND;
    StreamMessageResponse.Builder response = StreamMessageResponse.newBuilder();
    MasterArbitrationUpdate.Builder update = response.getArbitrationBuilder().setDeviceId(DEVICE);
    update.getElectionIdBuilder().setLow(highest);
    update
        .getStatusBuilder()
        .setCode((client.id == highest ? Status.OK : status).getCode().value());
    if (!client.role.isEmpty()) {
      update.getRoleBuilder().setName(client.role);
    }
    if (roleConfigs.get(client.role) != null) {
      update.getRoleBuilder().setConfig(roleConfigs.get(client.role));
    }
    client.responses.onNext(response.build());
  }

  private static void demand(boolean holds, Status otherwise, String message) {
    if (!holds) {
      throw otherwise.withDescription(message).asRuntimeException();
    }
  }

  private final class Client implements StreamObserver<StreamMessageRequest> {
    private final StreamObserver<StreamMessageResponse> responses;
    private String role;
    private long id;
    private boolean wasRefused;

    Client(StreamObserver<StreamMessageResponse> responses) {
      this.responses = responses;
    }

    @Override
    public void onNext(StreamMessageRequest request) {
      try {
        arbitrate(this, request.getArbitration());
      } catch (StatusRuntimeException e) {
        wasRefused = true;
        responses.onError(e);
      }
    }

    @Override
    public void onError(Throwable error) {
      leave(this);
    }

    @Override
    public void onCompleted() {
      leave(this);
      if (!wasRefused) {
        responses.onCompleted();
      }
    }
  }
}
