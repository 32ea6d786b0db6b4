package io.p4pulse.target;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.target.p4runtime.P4RuntimeConnector;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;

class P4RuntimeContractTest extends SwitchContract {
  private final SoftSwitch device = new SoftSwitch(0);
  private SwitchServer server;

  @Override
  Connector start(Profile profile, List<Measurement> measurements) throws IOException {
    server = SwitchServer.listen(device, new InetSocketAddress("127.0.0.1", 0));
    return new P4RuntimeConnector(
        new P4RuntimeConnector.Device("test", 0, 1, InstallPolicy.IF_ABSENT, 1),
        Program.bundled().resized(RegisterNeed.sizes(measurements)),
        server::newChannel,
        null);
  }

  @Override
  void process(Wire wire) {
    Frame frame = new Frame();
    frame.set(LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.bytes().length, wire.length());
    device.process(frame);
  }

  @Override
  void stop() {
    server.close();
  }
}
