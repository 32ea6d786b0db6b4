package io.p4pulse.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Troubles;
import io.p4pulse.testing.Uplink;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;

/**
 * Kills a daemon again and again while it saves its history, and checks the file after each kill.
 */
final class Kills {
  private static final int SECONDS_PER_RUN = 1000;

  private Kills() {}

  /** Returns the number of findings that the file has in the end. */
  static long run(Path folder, int kills) throws Exception {
    Path config =
        Files.writeString(folder.resolve("config.yaml"), "state_directory: '" + folder + "'");
    Random random = new Random(1);
    long findings = 0;
    for (int kill = 0; kill < kills; kill++) {
      Uplink uplink =
          new Uplink(
              kill, Troubles.START.plusSeconds((long) kill * SECONDS_PER_RUN), 5, SECONDS_PER_RUN);
      try (Jvm daemon = Jvm.daemonOnPipe(folder.resolve("log"), config, 0)) {
        OutputStream pipe = daemon.process().getOutputStream();
        pipe.write(CaptureFiles.pcap(List.of()));
        pipe.flush();
        daemon.port();
        // The traffic comes far faster than in real time, so the daemon is writing most of the
        // time.
        uplink.writeUntil(30 + 60 * random.nextDouble(), pipe);
        assertThat(daemon.log()).doesNotContain("history.db");
      }
      try (Database database = new Database(folder.resolve(SqliteArchive.FILE_NAME), false)) {
        assertThat(database.query("PRAGMA integrity_check", row -> row.getString(1)))
            .containsExactly("ok");
        assertThat(
                database.number(
                    "SELECT count(*) FROM findings WHERE incident NOT IN (SELECT id FROM"
                        + " incidents)"))
            .hasValue(0);
        long now = database.number("SELECT count(*) FROM findings").orElseThrow();
        assertThat(now).isGreaterThanOrEqualTo(findings);
        findings = now;
      }
    }
    return findings;
  }
}
