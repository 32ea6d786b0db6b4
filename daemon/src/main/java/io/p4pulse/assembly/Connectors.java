package io.p4pulse.assembly;

import com.google.common.net.HostAndPort;
import io.p4pulse.config.Config;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.target.ClientTls;
import io.p4pulse.target.Connector;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.p4runtime.P4RuntimeConnector;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.target.thrift.ThriftRegisters;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Creates the connector for each kind of switch. A new target needs a case here. */
public final class Connectors {
  private Connectors() {}

  public static Connector remote(Config config, @Nullable ClientTls tls) {
    if (Tofino.isChosen(config)) {
      return Tofino.connector(config, config.device().access());
    }
    return p4Runtime(config.device(), tls);
  }

  public static P4RuntimeConnector p4Runtime(SwitchSettings settings, @Nullable ClientTls tls) {
    HostAndPort grpc = settings.address();
    HostAndPort thrift = settings.thriftAddress();
    return new P4RuntimeConnector(
        new P4RuntimeConnector.Device(
            grpc.toString(),
            settings.deviceId(),
            settings.electionId(),
            settings.install(),
            settings.clockTick().toNanos()),
        new P4RuntimeConnector.Claim(
            settings.access(), settings.election(), Objects.toString(settings.role(), "")),
        Program.bundled(),
        () ->
            tls == null
                ? P4RuntimeConnector.plainChannel(grpc.getHost(), grpc.getPort())
                : P4RuntimeConnector.secureChannel(grpc.getHost(), grpc.getPort(), tls),
        settings.kind() == SwitchSettings.Kind.BMV2
            ? () -> ThriftRegisters.connect(thrift.getHost(), thrift.getPort())
            : null);
  }

  /**
   * Connects to a software switch in this process, as device 0. Its registers are made just large
   * enough for the measurements.
   */
  public static Connector own(SwitchServer server, List<Measurement> measurements) {
    return new P4RuntimeConnector(
        new P4RuntimeConnector.Device("the software switch", 0, 1, InstallPolicy.IF_ABSENT, 1),
        Program.bundled().resized(RegisterNeed.sizes(measurements)),
        server::newChannel,
        server::registers);
  }

  public static Document identity(SwitchSettings.Kind kind) {
    return Document.EMPTY.with("kind", kind.name().toLowerCase(Locale.ROOT));
  }
}
