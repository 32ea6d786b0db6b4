package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.TextFormat;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.target.Cells;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.p4runtime.P4RuntimeConnector;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.target.thrift.ThriftRegisters;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Sources;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A real simple_switch_grpc that replays frames into port 1. The replay starts a while after the
 * first program has been installed.
 */
final class Bmv2 implements AutoCloseable {
  // bmv2 cannot be told when to start, so this must outlast the loading of the rules.
  private static final int REPLAY_DELAY_SECONDS = Integer.getInteger("p4pulse.replayDelay", 20);

  private static Program recordingBuild;

  private final int grpcPort = Tools.freePort();
  private final int thriftPort = Tools.freePort();
  private final Process process;

  Bmv2(Path folder, List<Wire> frames) throws IOException {
    this(folder, frames, List.of());
  }

  /** The agent's own frames are replayed too, into the CPU port, merged with the others by time. */
  Bmv2(Path folder, List<Wire> frames, List<Wire> ownFrames) throws IOException {
    assertThat(Boolean.getBoolean("p4pulse.isolated"))
        .as("bmv2 listens on every interface; run with -Pbmv2, which gives it its own network")
        .isTrue();
    Files.write(folder.resolve("a_in.pcap"), CaptureFiles.pcap(frames));
    Files.write(folder.resolve("b_in.pcap"), CaptureFiles.pcap(List.of()));
    Files.write(folder.resolve("cpu_in.pcap"), CaptureFiles.pcap(ownFrames));
    process =
        Tools.start(
            folder.resolve("bmv2.log"),
            "simple_switch_grpc",
            "--no-p4",
            "--use-files",
            REPLAY_DELAY_SECONDS,
            "-i",
            "1@a",
            "-i",
            "2@b",
            "-i",
            "255@cpu",
            "--thrift-port",
            thriftPort,
            "--notifications-addr",
            "ipc://" + folder.resolve("events"),
            "--",
            "--grpc-server-addr",
            "127.0.0.1:" + grpcPort);
  }

  /** The program with small registers, which takes its time from the source MAC address. */
  static Program recordingBuild(Path folder) throws Exception {
    if (recordingBuild == null) {
      Tools.run(
          "", "make", "-C", Sources.FOLDER, "bmv2", "OUT=" + folder, "P4FLAGS=" + Scenario.P4FLAGS);
      recordingBuild =
          new Program(
              TextFormat.parse(Files.readString(folder.resolve("p4info.txtpb")), P4Info.class),
              ByteString.copyFrom(Files.readAllBytes(folder.resolve("program.json"))));
    }
    return recordingBuild;
  }

  static long framesSeen(Switch target) throws SwitchException {
    Cells outcomes = target.readRegister("intake.tally");
    return IntStream.range(0, outcomes.size()).mapToLong(outcomes::get).sum();
  }

  String addresses() {
    return "address: '127.0.0.1:" + grpcPort + "', thrift_address: '127.0.0.1:" + thriftPort + "'";
  }

  Switch connect(Program program, DigestQueue digests) throws Exception {
    Await.until(() -> listens(grpcPort) && listens(thriftPort), up -> up);
    return new P4RuntimeConnector(
            new P4RuntimeConnector.Device(
                "bmv2", 0, 1, InstallPolicy.IF_ABSENT, Scenario.NANOS_PER_TICK),
            program,
            () -> P4RuntimeConnector.plainChannel("127.0.0.1", grpcPort),
            () -> ThriftRegisters.connect("127.0.0.1", thriftPort))
        .connect(digests);
  }

  @Override
  public void close() throws InterruptedException {
    process.destroyForcibly().waitFor();
  }

  private static boolean listens(int port) {
    try (Socket socket = new Socket("127.0.0.1", port)) {
      return socket.isConnected();
    } catch (IOException e) {
      return false;
    }
  }
}
