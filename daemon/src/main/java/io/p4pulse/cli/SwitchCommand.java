package io.p4pulse.cli;

import com.google.common.net.HostAndPort;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.service.CommandFailure;
import io.p4pulse.service.Listener;
import io.p4pulse.service.SwitchInput;
import io.p4pulse.softswitch.Arbitration;
import io.p4pulse.softswitch.CaptureInput;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.GeneratedInput;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "switch",
    description =
        "Run only the software switch, as a P4Runtime server that an agent can connect to.")
final class SwitchCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(
      names = "--listen",
      paramLabel = "ADDR",
      description = "The host and port of the P4Runtime server. Default: ${DEFAULT-VALUE}.")
  private HostAndPort listen = HostAndPort.fromParts("127.0.0.1", 9559);

  @Option(
      names = "--capture",
      paramLabel = "CAPTURE",
      description =
          "Read this capture instead of generating traffic. Use - to read from standard input.")
  private @Nullable String capture;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "The random seed of the traffic generator. Default: 1.")
  private long seed = 1;

  @Option(
      names = "--device-id",
      paramLabel = "N",
      description = "The P4Runtime device ID. Default: 0.")
  private long deviceId;

  @Option(
      names = "--arbitration",
      paramLabel = "VERSION",
      description =
          "The P4Runtime version whose rules choose the primary controller: 1.0 or 1.1. Only 1.1"
              + " supports roles. Default: 1.0.")
  private String arbitration = "1.0";

  @Override
  public Integer call() throws CaptureException, CommandFailure {
    Arbitration rule =
        switch (arbitration) {
          case "1.0" -> Arbitration.V1_0;
          case "1.1" -> Arbitration.V1_1;
          default ->
              throw new CommandLine.ParameterException(
                  spec.commandLine(), "--arbitration must be 1.0 or 1.1");
        };
    SoftSwitch device = new SoftSwitch(deviceId, Egress.NOWHERE, rule);
    SwitchInput input =
        new SwitchInput(
            device,
            capture != null ? new CaptureInput(capture) : new GeneratedInput(seed, packet -> {}));
    try (input;
        SwitchServer server =
            Listener.on(listen, "--listen", at -> SwitchServer.listen(device, at))) {
      spec.commandLine()
          .getOut()
          .println(
              "P4Runtime on "
                  + HostAndPort.fromParts(listen.getHost(), server.port())
                  + "; packets start when a controller first reads a register");
      new CountDownLatch(1).await();
    } catch (InterruptedException e) {
      input.checkUsable();
    }
    return CommandLine.ExitCode.OK;
  }
}
