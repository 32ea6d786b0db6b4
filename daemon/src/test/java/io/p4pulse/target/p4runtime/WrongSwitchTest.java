package io.p4pulse.target.p4runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.proto.p4runtime.ForwardingPipelineConfig;
import io.p4pulse.proto.p4runtime.GetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.GetForwardingPipelineConfigResponse;
import io.p4pulse.proto.p4runtime.P4RuntimeGrpc;
import io.p4pulse.proto.p4runtime.ReadRequest;
import io.p4pulse.proto.p4runtime.ReadResponse;
import io.p4pulse.proto.p4runtime.StreamMessageRequest;
import io.p4pulse.proto.p4runtime.StreamMessageResponse;
import io.p4pulse.target.Access;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.RegisterAccess;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * Wrong switches that the agent must refuse without writing. The tests tagged bmv2 repeat this on
 * real switches.
 */
class WrongSwitchTest {
  private static final ByteString JSON = ByteString.copyFromUtf8("{\"program\": 1}");

  private final String name = InProcessServerBuilder.generateName();
  private final AtomicInteger streams = new AtomicInteger();
  private final Thrift thrift = new Thrift();
  private Server server;
  private volatile P4Info running = Program.bundled().p4Info();
  private volatile long packets;

  @BeforeEach
  void start() throws IOException {
    server = InProcessServerBuilder.forName(name).addService(new Bmv2Reads()).build().start();
  }

  @AfterEach
  void nobodyWasDisturbed() {
    server.shutdownNow();
    assertThat(streams).hasValue(0);
    assertThat(thrift.clears).isZero();
  }

  @Test
  void refusesAProgramWithoutTheMeasurements() {
    P4Info.Builder router = P4Info.newBuilder();
    router.addTablesBuilder().getPreambleBuilder().setName("Router.acl.settings");
    running = router.build();
    assertThatThrownBy(() -> connect(Access.OWN, InstallPolicy.IF_ABSENT, null))
        .hasMessageContainingAll("no measurement fits", "force");
  }

  @Test
  void refusesABmv2ThatMayRunAProgramFromItsCommandLine() {
    running = null;
    assertThatThrownBy(() -> connect(Access.OWN, InstallPolicy.IF_ABSENT, null))
        .hasMessageContainingAll("does not show", "switch.kind to bmv2");
    assertThatThrownBy(() -> connect(Access.OWN, InstallPolicy.IF_ABSENT, thrift))
        .hasMessageContaining("--no-p4");
    assertThatThrownBy(() -> connect(Access.OBSERVE, InstallPolicy.FORCE, thrift))
        .hasMessageContaining("an observer installs none");
  }

  @Test
  void refusesTheThriftPortOfAnotherDevice() {
    running = null;
    thrift.deviceId = 1;
    assertThatThrownBy(() -> connect(Access.OWN, InstallPolicy.FORCE, thrift))
        .hasMessageContainingAll("is device 1", "switch.thrift_address");
  }

  @Test
  void refusesTheThriftPortOfAnotherProgram() {
    thrift.program = ByteString.copyFromUtf8("{\"program\": 2}");
    assertThatThrownBy(() -> connect(Access.OWN, InstallPolicy.FORCE, thrift))
        .hasMessageContainingAll("runs another program", "switch.thrift_address");
  }

  @Test
  void refusesTheThriftPortOfAnIdenticalSwitchOnceTheCountersDiffer() throws Exception {
    try (Switch observed = connect(Access.OBSERVE, InstallPolicy.FORCE, thrift)) {
      observed.checkAlive();
      assertThatThrownBy(() -> observed.clearRegister("rtt.tally"))
          .hasMessageContaining("does not write");
      thrift.packets = 1;
      assertThatThrownBy(observed::checkAlive).hasMessageContaining("has seen other packets");
    }
    assertThatThrownBy(() -> connect(Access.OWN, InstallPolicy.FORCE, thrift))
        .hasMessageContaining("has seen other packets");
    packets = 1;
    connect(Access.OBSERVE, InstallPolicy.FORCE, thrift).close();
  }

  @Test
  void noTwoInstallsHaveTheSameJson() {
    Program program = Program.bundled();
    assertThat(program.markedDeviceConfig().equals(program.markedDeviceConfig())).isFalse();
  }

  private Switch connect(Access access, InstallPolicy install, RegisterAccess sideChannel)
      throws SwitchException {
    return new P4RuntimeConnector(
            new P4RuntimeConnector.Device("bmv2", 0, 0, install, 1),
            new P4RuntimeConnector.Claim(access, new ElectionId(0, 1), ""),
            Program.bundled(),
            () -> InProcessChannelBuilder.forName(name).build(),
            sideChannel == null ? null : () -> sideChannel)
        .connect(new DigestQueue());
  }

  /** Like bmv2, it has the same answer for an empty device and for one that does not exist. */
  private final class Bmv2Reads extends P4RuntimeGrpc.P4RuntimeImplBase {
    @Override
    public void getForwardingPipelineConfig(
        GetForwardingPipelineConfigRequest request,
        StreamObserver<GetForwardingPipelineConfigResponse> reply) {
      if (running == null || request.getDeviceId() != 0) {
        reply.onError(Status.FAILED_PRECONDITION.asException());
        return;
      }
      var config = ForwardingPipelineConfig.newBuilder().setP4Info(running).setP4DeviceConfig(JSON);
      reply.onNext(GetForwardingPipelineConfigResponse.newBuilder().setConfig(config).build());
      reply.onCompleted();
    }

    @Override
    public void read(ReadRequest request, StreamObserver<ReadResponse> reply) {
      ReadResponse.Builder cells = ReadResponse.newBuilder();
      cells.addEntitiesBuilder().getCounterEntryBuilder().getDataBuilder().setPacketCount(packets);
      reply.onNext(cells.build());
      reply.onCompleted();
    }

    @Override
    public StreamObserver<StreamMessageRequest> streamChannel(
        StreamObserver<StreamMessageResponse> responses) {
      streams.incrementAndGet();
      return super.streamChannel(responses);
    }
  }

  private static final class Thrift implements RegisterAccess {
    long deviceId;
    ByteString program = JSON;
    long packets;
    int clears;

    @Override
    public Optional<Long> deviceId() {
      return Optional.of(deviceId);
    }

    @Override
    @SuppressWarnings("deprecation")
    public Optional<HashCode> programMd5() {
      return Optional.of(Hashing.md5().hashBytes(program.toByteArray()));
    }

    @Override
    public Optional<Long> packets(String counter, int index) {
      return Optional.of(packets);
    }

    @Override
    public long[] read(String fullName) {
      return new long[0];
    }

    @Override
    public void clear(String fullName, int size) {
      clears++;
    }

    @Override
    public boolean seesProgram() {
      return true;
    }

    @Override
    public void close() {}
  }
}
