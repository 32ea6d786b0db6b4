package io.p4pulse.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.p4pulse.assembly.Connectors;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.bfrt.TestServer;
import io.p4pulse.target.tofino.Profile;
import java.net.InetSocketAddress;
import java.util.List;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Connects once over each protocol before the first test. Loading gRPC's classes on a busy machine
 * outlasts the clients' deadlines, which would fail whichever test came first.
 */
public final class WarmUp implements BeforeAllCallback {
  private static boolean isDone;

  @Override
  public void beforeAll(ExtensionContext context) throws Exception {
    if (isDone) {
      return;
    }
    isDone = true;
    try (SwitchServer server =
            SwitchServer.listen(new SoftSwitch(0), new InetSocketAddress("127.0.0.1", 0));
        TestServer driver = new TestServer().running("any", TestServer.schemaOf(Profile.DEFAULT))) {
      for (String device :
          List.of(
              "p4runtime, address: " + server.port(),
              "tofino, address: '" + driver.address() + "'")) {
        Config config =
            ConfigFile.parse("f", ("switch: {kind: " + device + "}").getBytes(UTF_8)).config();
        Await.connection(Connectors.remote(config, null), new DigestQueue()).close();
      }
    }
  }
}
