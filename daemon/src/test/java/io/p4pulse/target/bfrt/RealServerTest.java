package io.p4pulse.target.bfrt;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.net.HostAndPort;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Sources;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Compares the test server with a recording of the driver's real gRPC server. If {@code
 * p4pulse.bfrt} has the address of a real server, the test first renews the recording, which
 * replaces the program on that server.
 */
class RealServerTest {
  private static final Path RECORDING = Path.of("src/test/resources/recordings/bfrt-server.txt");
  private static final String FORMAT = "format 1";

  @TempDir Path folder;

  @Test
  void theTestServerAnswersAsTheRealOneDid() throws Exception {
    String real = System.getProperty("p4pulse.bfrt");
    if (real != null) {
      Path compiled = Sources.FOLDER.resolve("build/tofino/default");
      List<String> lines = new ArrayList<>(List.of(FORMAT));
      lines.addAll(DriverConversation.hold(HostAndPort.fromString(real), compiled, folder));
      Files.write(RECORDING, lines);
    }
    List<String> recorded = Files.readAllLines(RECORDING);

    try (TestServer server = new TestServer()) {
      Path compiled = TestServer.compile(Profile.DEFAULT, folder);
      assertThat(recorded).startsWith(FORMAT);
      assertThat(
              DriverConversation.hold(HostAndPort.fromString(server.address()), compiled, folder))
          .containsExactlyElementsOf(recorded.subList(1, recorded.size()));
    }
  }
}
