package io.p4pulse.softswitch;

import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.p4runtime.DigestList;
import io.p4pulse.proto.p4runtime.MasterArbitrationUpdate;
import io.p4pulse.proto.p4runtime.StreamMessageRequest;
import io.p4pulse.proto.p4runtime.StreamMessageResponse;
import io.p4pulse.proto.p4runtime.Uint128;
import io.p4pulse.target.ElectionId;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the open P4Runtime stream channels, decides which controllers are primary, and sends
 * digests to those. Thread-safe.
 */
final class Controllers {
  private static final int MAX_STREAMS = 16;
  private static final int MAX_ROLES = 16;
  private static final int MAX_UNACKNOWLEDGED_LISTS = 32;

  private final long deviceId;
  private final Arbitration rule;
  private final Consumer<byte[]> onPacket;
  private final Map<String, RoleElection<Session>> roles = new LinkedHashMap<>();
  private long listsSent;

  /**
   * Creates an empty set of controllers. {@code onPacket} receives each packet that a primary
   * controller sends into the pipeline.
   */
  Controllers(long deviceId, Arbitration rule, Consumer<byte[]> onPacket) {
    this.deviceId = deviceId;
    this.rule = rule;
    this.onPacket = onPacket;
  }

  StreamObserver<StreamMessageRequest> open(
      ServerCallStreamObserver<StreamMessageResponse> responses) {
    Session session = new Session(responses);
    responses.setOnCancelHandler(() -> leave(session));
    return session;
  }

  synchronized void checkPrimary(String role, Uint128 id) {
    RoleElection<Session> election = roles.get(effectiveRole(role));
    if (election == null
        || election.primary().isEmpty()
        || !election.highest().equals(decode(id))) {
      throw P4RuntimeErrors.of(Status.PERMISSION_DENIED, "not the primary controller");
    }
  }

  /**
   * Returns whether every primary controller has fallen behind, so that more digests would only
   * accumulate in gRPC's buffers.
   */
  synchronized boolean isCongested() {
    return !primaries().isEmpty() && primaries().stream().allMatch(Session::isCongested);
  }

  /**
   * Sends a list of digests to the primary of every role, because this switch does not restrict
   * what a role may see. A primary that has fallen behind is skipped, unless all have.
   */
  synchronized void sendDigests(DigestList.Builder list) {
    list.setListId(++listsSent).setTimestamp(System.nanoTime());
    boolean areAllBehind = isCongested();
    for (Session session : primaries()) {
      if (areAllBehind || !session.isCongested()) {
        session.unacknowledged++;
        session.responses.onNext(StreamMessageResponse.newBuilder().setDigest(list).build());
      }
    }
  }

  private synchronized boolean isPrimary(Session session) {
    return primaries().contains(session);
  }

  private List<Session> primaries() {
    return roles.values().stream().flatMap(election -> election.primary().stream()).toList();
  }

  private String effectiveRole(String role) {
    return rule == Arbitration.V1_0 ? "" : role;
  }

  private synchronized void arbitrate(Session session, MasterArbitrationUpdate update) {
    String role = effectiveRole(update.getRole().getName());
    ElectionId id = decode(update.getElectionId());
    RoleElection<Session> election = roles.getOrDefault(role, new RoleElection<>(rule));
    if (update.getDeviceId() != deviceId) {
      end(session, P4RuntimeErrors.unknownDevice(deviceId));
    } else if (session.role != null && !session.role.equals(role)) {
      end(
          session,
          P4RuntimeErrors.of(Status.FAILED_PRECONDITION, "a stream cannot change its role"));
    } else if (election.isTaken(id, session)) {
      end(session, P4RuntimeErrors.of(Status.INVALID_ARGUMENT, "the election id is in use"));
    } else if (session.role == null && election.members().size() == MAX_STREAMS) {
      end(
          session,
          P4RuntimeErrors.of(Status.RESOURCE_EXHAUSTED, "too many controllers are connected"));
    } else if (!roles.containsKey(role) && roles.size() == MAX_ROLES) {
      end(session, P4RuntimeErrors.of(Status.RESOURCE_EXHAUSTED, "too many roles"));
    } else if (!session.ended) {
      Optional<Session> before = election.primary();
      roles.put(role, election);
      session.role = role;
      election.put(session, id);
      announce(
          role, election, before.equals(election.primary()) ? Set.of(session) : election.members());
    }
  }

  private synchronized void end(Session session, @Nullable StatusRuntimeException error) {
    if (session.ended) {
      return;
    }
    leave(session);
    if (error == null) {
      session.responses.onCompleted();
    } else {
      session.responses.onError(error);
    }
  }

  private synchronized void leave(Session session) {
    session.ended = true;
    String role = session.role;
    RoleElection<Session> election = roles.get(role);
    if (role != null && election != null) {
      boolean wasPrimary = isPrimary(session);
      election.remove(session);
      announce(role, election, wasPrimary ? election.members() : Set.of());
    }
  }

  private synchronized void acknowledge(Session session) {
    session.unacknowledged = Math.max(0, session.unacknowledged - 1);
  }

  private void announce(String role, RoleElection<Session> election, Set<Session> recipients) {
    Optional<Session> primary = election.primary();
    ElectionId highest = election.highest();
    for (Session session : List.copyOf(recipients)) {
      Status.Code code =
          primary
              .map(found -> found.equals(session) ? Status.Code.OK : Status.Code.ALREADY_EXISTS)
              .orElse(Status.Code.NOT_FOUND);
      StreamMessageResponse.Builder response = StreamMessageResponse.newBuilder();
      MasterArbitrationUpdate.Builder update = response.getArbitrationBuilder();
      update.setDeviceId(deviceId).getStatusBuilder().setCode(code.value());
      if (!highest.equals(ElectionId.NONE)) {
        update.getElectionIdBuilder().setHigh(highest.high()).setLow(highest.low());
      }
      if (!role.isEmpty()) {
        update.getRoleBuilder().setName(role);
      }
      session.responses.onNext(response.build());
    }
  }

  private static ElectionId decode(Uint128 id) {
    return new ElectionId(id.getHigh(), id.getLow());
  }

  private final class Session implements StreamObserver<StreamMessageRequest> {
    private final ServerCallStreamObserver<StreamMessageResponse> responses;
    private long unacknowledged;
    private boolean ended;
    // Null until the controller has sent its first arbitration update.
    private @Nullable String role;

    Session(ServerCallStreamObserver<StreamMessageResponse> responses) {
      this.responses = responses;
    }

    boolean isCongested() {
      return unacknowledged >= MAX_UNACKNOWLEDGED_LISTS && !responses.isReady();
    }

    @Override
    public void onNext(StreamMessageRequest request) {
      if (request.hasArbitration()) {
        arbitrate(this, request.getArbitration());
      } else if (request.hasDigestAck()) {
        acknowledge(this);
      } else if (request.hasPacket() && isPrimary(this)) {
        onPacket.accept(request.getPacket().getPayload().toByteArray());
      }
    }

    @Override
    public void onError(Throwable error) {
      leave(this);
    }

    @Override
    public void onCompleted() {
      end(this, null);
    }
  }
}
