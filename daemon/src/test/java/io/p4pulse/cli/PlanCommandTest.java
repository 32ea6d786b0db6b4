package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.measure.fridge.Requests;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Workload;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PlanCommandTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--rate 1e6 --delay 62us..64ms --memory 16KiB",
        "--rate 1e6 --delay 1ms..2s --pair dns,ntp --target software --memory 2GB",
        "--rate 2e9 --delay 1us..1000s --memory 1KiB --answered 1",
        "--rate 5e6 --delay 100us..200ms --target tofino --memory 64kB --loss 0.01",
        "--rate 5e6 --loss 0.001 --reordering 0.004 --memory 48kB",
        "--rate 0.5 --loss 0 --reordering 0 --memory 1GB"
      })
  void printsAValidConfig(String options) throws Exception {
    Cli plan = Cli.run((Object[]) ("plan " + options).split(" "));
    Path config = Files.writeString(folder.resolve("plan.yaml"), plan.out());

    assertThat(plan.exitCode()).as(plan.err()).isZero();
    assertThat(plan.out()).contains("Error of").doesNotContain("NaN", "Infinity");
    assertThat(Cli.run("check", "--config", config).err()).doesNotContain("line");
  }

  @Test
  void theExpectedErrorsAreThoseThatOccur() throws Exception {
    String plan =
        Cli.run(
                "plan",
                "--rate",
                100_000,
                "--delay",
                "62.5us..64ms",
                "--answered",
                0.4,
                "--memory",
                "8KiB")
            .out();
    String fridges = plan.replaceFirst("(?s).*fridges: ([^\n]*).*", "$1");
    Matcher expected = Pattern.compile("(?:count|p\\d\\d) ([0-9.]+)%").matcher(plan);
    int seeds = 30;
    double[] squares = new double[4];
    for (int seed = 0; seed < seeds; seed++) {
      Requests requests = new Requests(new Twin(Requests.config(fridges)), seed);
      requests.play(100_000, 0.1);
      Distribution before = requests.poll();
      double[] truth = requests.play(100_000, 0.6);
      double[] errors = Requests.errors(requests.poll().since(before), truth);
      Arrays.setAll(squares, i -> squares[i] + errors[i] * errors[i] / seeds);
    }

    // The plan is for a minute, which is a hundred times as long.
    for (double square : squares) {
      assertThat(expected.find()).isTrue();
      assertThat(196 * Math.sqrt(square) / 10)
          .isCloseTo(Double.parseDouble(expected.group(1)), withinPercentage(45));
    }
  }

  @Test
  void takesItsFiguresFromACapture() throws Exception {
    Workload workload = Workload.generate(1, 20_000);
    Path capture = Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(workload.frames()));
    Cli plan = Cli.run("plan", capture, "--target", "software");
    Path config = Files.writeString(folder.resolve("plan.yaml"), plan.out());
    JsonNode result = Cli.run("analyze", capture, "--json", "--config", config).json();

    // DNS makes up 30% of the 500 sessions per second.
    assertThat(plan.out()).containsPattern("# 1[3-6]\\d\\.\\d requests per second.*\n  dns:");
    assertThat(result.at("/rtt/samples").asDouble())
        .isCloseTo(workload.truth("rtt").getCount(), withinPercentage(1));
  }

  @ParameterizedTest
  @CsvSource({
    "--memory 1MB, give a capture",
    "--delay 1ms..2ms, --rate needs --delay or --loss",
    "--rate NaN --loss 0, --rate': 'NaN' is not a number",
    "--rate 0 --loss 0, --rate must be",
    "--rate 5 --delay 2ms..1ms, must have MIN less than MAX",
    "--rate 5 --delay 2ms, is not a range",
    "--rate 5 --loss 1, --loss must be",
    "--rate 5 --loss 0 --memory lots, is not a size",
    "--rate 5 --loss 0 --target p4, is not one of",
    "--rate 5 --delay 1ms..2ms --target tofino --pair flow_duration, --pair takes only one type"
  })
  void namesWhatIsWrong(String options, String message) {
    Cli plan = Cli.run((Object[]) ("plan " + options).split(" "));

    assertThat(plan.exitCode()).isEqualTo(2);
    assertThat(plan.err()).contains(message);
  }
}
