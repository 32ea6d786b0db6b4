package io.p4pulse.target;

import com.google.common.net.HostAndPort;
import io.p4pulse.measure.Measurement;
import io.p4pulse.target.bfrt.BfRtConnector;
import io.p4pulse.target.bfrt.TestServer;
import io.p4pulse.target.bfrt.TofinoSettings;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Pipes;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.util.List;

class BfRtContractTest extends SwitchContract {
  private TestServer server;

  @Override
  Connector start(Profile profile, List<Measurement> measurements) throws IOException {
    server = new TestServer();
    String compiled = TestServer.compile(profile, folder).toString();
    return new BfRtConnector(
        HostAndPort.fromString(server.address()),
        0,
        new TofinoSettings(profile, compiled, 4, 1, List.of()),
        new BfRtConnector.Installation(InstallPolicy.IF_ABSENT, folder.toString()),
        "dns");
  }

  @Override
  void process(Wire wire) {
    server.process(wire, Pipes.portOf(wire));
  }

  @Override
  void stop() throws InterruptedException {
    server.close();
  }
}
