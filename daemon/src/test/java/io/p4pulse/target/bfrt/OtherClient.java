package io.p4pulse.target.bfrt;

import com.google.protobuf.ByteString;
import io.p4pulse.proto.bfrt.ForwardingPipelineConfig;
import io.p4pulse.target.Access;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.SwitchException;

/** An operator's controller, which is subscribed to the test server. */
final class OtherClient implements AutoCloseable {
  private final Connection connection;
  private final BfRtConnector.Device device;
  private final Subscription subscription;

  OtherClient(TestServer server, int id) throws SwitchException {
    connection =
        new Connection(
            Grpc.plainChannel("127.0.0.1", server.port(), "test", 1 << 24), server.address());
    device =
        new BfRtConnector.Device(
            server.address(), 0, id, Access.OWN, BfRtConnector.Timeouts.DEFAULT);
    connection.open();
    subscription = Subscription.open(connection, device, id, message -> {}).orElseThrow();
  }

  boolean bind(String program) throws SwitchException {
    return new Calls(connection, device, program).bind();
  }

  void install(String program, String schema) throws SwitchException {
    var config =
        ForwardingPipelineConfig.newBuilder()
            .setP4Name(program)
            .setBfruntimeInfo(ByteString.copyFromUtf8(schema));
    config.addProfilesBuilder().addPipeScope(0);
    new Calls(connection, device, program).install(config.build(), "theirs");
  }

  void checkAlive() throws SwitchException {
    connection.checkAlive();
  }

  @Override
  public void close() {
    subscription.release().join();
    connection.close();
  }
}
