package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Tests the launcher of an installed p4pulse with a fake java command that prints its arguments.
 */
class LauncherTest {
  private static final String JAVA =
      """
      #!/bin/sh
      for word; do
        case $word in
        -XX:DumpLoadedClassList=*) echo class >"${word#*=}" ;;
        -Xshare:dump) dumps=yes ;;
        -XX:SharedArchiveFile=*) archive=${word#*=} ;;
        esac
      done
      if [ -n "$dumps" ]; then
        while [ -f "$JAVA_HOME/hold" ]; do sleep 0.1; done
        echo archive >"$archive"
      fi
      echo "$@"
      """;

  @TempDir Path folder;

  @BeforeEach
  void installLauncher() throws IOException {
    assumeTrue(Files.isExecutable(Path.of("/bin/sh")), "the launcher is a shell script");
    Files.createDirectories(folder.resolve("bin"));
    Files.copy(Path.of("../deploy/p4pulse"), folder.resolve("bin/p4pulse"));
    Files.writeString(
        Files.createDirectories(folder.resolve("lib/p4pulse")).resolve("p4pulse.jar"), "jar");
  }

  // The limits of some options for the garbage collector depend on the size of the heap.
  @ParameterizedTest
  @CsvSource({"analyze, -Xmx32m", "analyze, -XX:+UseG1GC", "run --interface eth0, -Xmx64m"})
  void aRealJavaAcceptsTheOptions(String command, String usersOption) throws Exception {
    String options = optionsFor(command, usersOption);

    assertThat(options).contains(usersOption);
    assertThat(runRealJava(options + " --version")).contains("VM");
  }

  // With some options, the JVM collects a full heap again and again instead of enlarging it.
  @ParameterizedTest
  @ValueSource(strings = {"analyze", "run --interface eth0"})
  void theHeapGrowsWithTheDataInIt(String command) throws Exception {
    Path classes =
        Path.of(GrowingData.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    String options = optionsFor(command, "'-Xms80m -Xmx1g'");

    assertThat(
            runRealJava(
                "%s -cp '%s' '%s'".formatted(options, classes, GrowingData.class.getName())))
        .contains("kept all the data");
  }

  @Test
  void noCommandWaitsForTheClassArchiveAndAnotherJavaGetsItsOwn() throws Exception {
    Path hold = Files.createFile(folder.resolve("hold"));
    installJava(JAVA);

    assertThat(launch()).contains("--version").doesNotContain("SharedArchiveFile");
    assertThat(launch()).doesNotContain("SharedArchiveFile");
    Files.delete(hold);
    String first = Await.until(this::launch, words -> words.contains("SharedArchiveFile"));

    installJava(JAVA + "# a later release\n");

    assertThat(launch()).doesNotContain("SharedArchiveFile");
    assertThat(Await.until(this::launch, words -> words.contains("SharedArchiveFile")))
        .isNotEqualTo(first);
    Await.until(() -> folder.resolve("lib/p4pulse").toFile().list(), names -> names.length == 2);
  }

  private String optionsFor(String command, String usersOptions) throws Exception {
    installJava(JAVA);
    Path launcher = folder.resolve("bin/p4pulse");
    String script =
        "JAVA_HOME='%s' JAVA_OPTS=%s sh '%s' %s".formatted(folder, usersOptions, launcher, command);
    String options = Tools.run("", "sh", "-c", script).split(" -jar ")[0];
    Await.until(
        () -> folder.resolve("lib/p4pulse").toFile().list(),
        names -> Stream.of(names).anyMatch(name -> name.endsWith(".jsa")));
    return options;
  }

  private static String runRealJava(String arguments) throws Exception {
    Path java = Path.of(System.getProperty("java.home"), "bin", "java");
    return Tools.run("", "sh", "-c", "'" + java + "' " + arguments);
  }

  private void installJava(String script) throws IOException {
    assertThat(Files.writeString(folder.resolve("bin/java"), script).toFile().setExecutable(true))
        .isTrue();
  }

  private String launch() throws Exception {
    return Tools.run(
        "", "env", "JAVA_HOME=" + folder, "sh", folder.resolve("bin/p4pulse"), "--version");
  }
}
