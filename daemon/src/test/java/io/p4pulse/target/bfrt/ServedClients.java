package io.p4pulse.target.bfrt;

import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.bfrt.DigestList;
import io.p4pulse.proto.bfrt.SetForwardingPipelineConfigResponseType;
import io.p4pulse.proto.bfrt.StreamMessageRequest;
import io.p4pulse.proto.bfrt.StreamMessageResponse;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The test server's subscribed clients, and which of them is bound. Thread-safe. */
final class ServedClients {
  private static final int DIGEST_CLIENT_MASK = (1 << 24) - 1;

  private final Map<Integer, StreamObserver<StreamMessageResponse>> streams = new HashMap<>();
  private final Set<Integer> learners = new HashSet<>();
  private final Map<Integer, Set<Integer>> finishedSyncs = new HashMap<>();
  private Integer owner;

  StreamObserver<StreamMessageRequest> open(StreamObserver<StreamMessageResponse> responses) {
    return new Session(responses);
  }

  synchronized int count() {
    return streams.size();
  }

  /** Null if no client is bound. */
  synchronized Integer owner() {
    return owner;
  }

  synchronized void bind(int client, boolean isRunning) {
    Strict.demand(streams.containsKey(client), Status.UNAVAILABLE, "unknown client");
    Strict.demand(isRunning, Status.NOT_FOUND, "no such program");
    Strict.demand(owner == null, Status.ALREADY_EXISTS, "client " + owner + " owns it");
    owner = client;
  }

  synchronized void dropOwner() {
    if (owner != null) {
      streams.get(owner).onError(Status.CANCELLED.asException());
      forget(owner);
    }
  }

  /** Drops the clients, as the driver does when their TCP connections time out. */
  synchronized void dropAll() {
    Set.copyOf(streams.keySet()).forEach(this::forget);
  }

  /** The driver never tells a client that has subscribed, but not bound, that its sync is done. */
  synchronized boolean hearsOfSyncs(int client) {
    return !streams.containsKey(client) || Objects.equals(owner, client);
  }

  /** The driver tells a client only which table is done, and not which of its syncs. */
  synchronized void onSyncFinished(int client, int table) {
    if (Objects.equals(owner, client)) {
      finishedSyncs.computeIfAbsent(client, unused -> new HashSet<>()).add(table);
    }
  }

  synchronized boolean takeFinishedSync(int client, int table) {
    return finishedSyncs.getOrDefault(client, new HashSet<>()).remove(table);
  }

  synchronized void announce(SetForwardingPipelineConfigResponseType event) {
    var message = StreamMessageResponse.newBuilder();
    message
        .getSetForwardingPipelineConfigResponseBuilder()
        .setSetForwardingPipelineConfigResponseType(event);
    streams.values().forEach(stream -> stream.onNext(message.build()));
  }

  synchronized void send(DigestList list) {
    if (owner != null && learners.contains(owner & DIGEST_CLIENT_MASK)) {
      streams.get(owner).onNext(StreamMessageResponse.newBuilder().setDigest(list).build());
    }
  }

  private synchronized void forget(Integer client) {
    streams.remove(client);
    learners.remove(client);
    finishedSyncs.remove(client);
    owner = Objects.equals(owner, client) ? null : owner;
  }

  private final class Session implements StreamObserver<StreamMessageRequest> {
    private final StreamObserver<StreamMessageResponse> responses;
    // If a stream ends before its first message, the driver drops client 0.
    private Integer client = 0;

    Session(StreamObserver<StreamMessageResponse> responses) {
      this.responses = responses;
      // With a handler, a message to a client that has just gone is dropped.
      ((ServerCallStreamObserver<?>) responses).setOnCancelHandler(() -> {});
    }

    @Override
    public void onNext(StreamMessageRequest request) {
      synchronized (ServedClients.this) {
        if (!request.hasSubscribe()) {
          // There is no clean-up, so the id and the binding stay taken.
          learners.remove(client);
          end(Status.UNIMPLEMENTED);
        } else if (streams.putIfAbsent(request.getClientId(), responses) != null) {
          end(Status.INVALID_ARGUMENT.withDescription("id in use"));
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
      if (client != null) {
        forget(client);
        responses.onCompleted();
      }
    }

    private void end(Status status) {
      client = null;
      responses.onError(status.asException());
    }
  }
}
