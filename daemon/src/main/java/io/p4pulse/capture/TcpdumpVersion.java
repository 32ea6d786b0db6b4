package io.p4pulse.capture;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Checks whether the installed version of tcpdump can safely be asked for its packet counts. */
final class TcpdumpVersion {
  private static final Pattern VERSION =
      Pattern.compile("tcpdump version ([0-9]{1,4})\\.([0-9]{1,4})\\.([0-9]{1,4})");
  private static final int TIMEOUT_SECONDS = 10;

  private TcpdumpVersion() {}

  /**
   * Returns whether tcpdump may be sent SIGUSR1, which makes it print its packet counts. Before
   * version 4.99.2, that signal interrupts a blocked write, and packets are silently lost. Returns
   * false if the version is unknown.
   */
  static boolean handlesSigusr1Safely(Path tcpdump) throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(tcpdump.toString(), "--version").redirectErrorStream(true).start();
    try (InputStream output = process.getInputStream()) {
      if (!process.waitFor(TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        return false;
      }
      Matcher found = VERSION.matcher(new String(output.readNBytes(output.available()), UTF_8));
      return found.find() && compareWithMinimum(found) >= 0;
    } finally {
      process.destroyForcibly();
    }
  }

  private static int compareWithMinimum(Matcher version) {
    int[] numbers =
        IntStream.rangeClosed(1, 3).map(part -> Integer.parseInt(version.group(part))).toArray();
    return Arrays.compare(numbers, new int[] {4, 99, 2});
  }
}
