package io.p4pulse.cli;

import static java.util.Objects.requireNonNull;

import com.google.common.math.LongMath;
import io.p4pulse.analysis.PlanInput;
import io.p4pulse.analysis.PlanText;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.config.Values;
import io.p4pulse.measure.fridge.FridgePlan;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.service.CommandFailure;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.target.SwitchException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "plan",
    description =
        "Print a switch config that is sized for your traffic, with the measurement errors to"
            + " expect.")
final class PlanCommand implements Callable<Integer> {
  private static final Pattern SIZE = Pattern.compile("([0-9]{1,9}) *(?:([kmg])(i?))?b?");
  private static final long MIN_MEMORY_BYTES = 1024;

  @Spec private CommandSpec spec;

  @Parameters(
      paramLabel = "CAPTURE",
      arity = "0..1",
      description = "Take the request rates and the delays from this capture file.")
  private @Nullable String capture;

  @Option(
      names = "--rate",
      paramLabel = "N",
      description =
          "The number of requests per second. With --loss, the number of packets per second on the"
              + " link.")
  private @Nullable Double rate;

  @Option(
      names = "--delay",
      paramLabel = "MIN..MAX",
      description =
          "The range of the delays between a request and its response, such as 100us..200ms.")
  private @Nullable String delay;

  @Option(
      names = "--answered",
      paramLabel = "SHARE",
      description = "The fraction of the requests that get a response. Default: 0.5.")
  private double answered = 0.5;

  @Option(
      names = "--pair",
      paramLabel = "TYPE",
      split = ",",
      description =
          "The types of request and response to time: tcp_handshake, tcp_data, dns, ntp or"
              + " flow_duration. Default: tcp_data, or all types in the capture.")
  private List<String> pairs = new ArrayList<>();

  @Option(
      names = "--loss",
      paramLabel = "SHARE",
      description =
          "Plan the measurement of a link that loses this fraction of its packets. Needs --rate.")
  private @Nullable Double loss;

  @Option(
      names = "--reordering",
      paramLabel = "SHARE",
      description =
          "The fraction of a link's packets that reordering moves into another measurement"
              + " interval. Default: 0.0004.")
  private double reordering = 4e-4;

  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      description =
          "The switch memory for all delay sampling tables (fridges) together. A link gets the same"
              + " amount again. Default: 1MiB.")
  private String memory = "1MiB";

  @Option(
      names = "--target",
      paramLabel = "KIND",
      description = "The kind of switch: bmv2, tofino or software. Default: bmv2.")
  private String target = "bmv2";

  @Override
  public Integer call() throws CaptureException, SwitchException, CommandFailure {
    PlanText.Target kind =
        read("--target", target, text -> Values.choice(PlanText.Target.class, text));
    long bytes = read("--memory", memory, PlanCommand::bytes);
    checkOptions();
    PlanText plan = new PlanText(kind);
    if (capture != null || delay != null) {
      PlanInput traffic = traffic(kind);
      Optional.ofNullable(traffic.segments()).ifPresent(plan::addRtt);
      plan.addFridges(traffic.pairs(), bytes);
    }
    if (loss != null) {
      plan.addLink((int) Math.ceil(requireNonNull(rate)), loss, reordering, bytes);
    }
    PrintWriter out = spec.commandLine().getOut();
    out.print(plan);
    if (out.checkError()) {
      throw new CommandFailure("cannot write the plan to standard output");
    }
    return CommandLine.ExitCode.OK;
  }

  private void checkOptions() {
    require(
        capture != null || delay != null || loss != null,
        "describe the traffic: give a capture, or --rate with --delay or --loss");
    require(
        capture == null || delay == null,
        "--delay cannot be used with a capture, because the delays are taken from the capture");
    require(
        (rate != null) == (delay != null || loss != null),
        "--rate needs --delay or --loss, and each of those needs --rate");
    require(
        rate == null || (rate > 0 && rate <= 2e9), "--rate must be greater than 0 and at most 2e9");
    require(answered > 0 && answered <= 1, "--answered must be greater than 0 and at most 1");
    require(loss == null || (loss >= 0 && loss < 1), "--loss must be at least 0 and less than 1");
    require(reordering >= 0 && reordering <= 1, "--reordering must be from 0 to 1");
  }

  private PlanInput traffic(PlanText.Target kind) throws CaptureException, SwitchException {
    List<Pair> types =
        pairs.stream()
            .map(name -> read("--pair", name, text -> Values.choice(Pair.class, text)))
            .distinct()
            .toList();
    boolean isTofino = kind == PlanText.Target.TOFINO;
    require(
        !isTofino || (types.size() <= 1 && !types.contains(Pair.FLOW_DURATION)),
        "with --target tofino, --pair takes only one type, which cannot be flow_duration");
    if (types.isEmpty()) {
      types = capture == null || isTofino ? List.of(Pair.TCP_DATA) : List.of(Pair.values());
    }
    if (capture == null) {
      return PlanInput.described(
          types,
          requireNonNull(rate),
          answered,
          read("--delay", requireNonNull(delay), PlanCommand::delays));
    }
    PlanInput found = PlanInput.measured(capture, types, warning -> Main.warn(spec, warning));
    require(
        !found.pairs().isEmpty(),
        capture
            + " contains no request together with its response; check that it has both directions"
            + " of the traffic");
    return found;
  }

  private static Distribution delays(String text) {
    int dots = text.indexOf("..");
    if (dots < 0) {
      throw new IllegalArgumentException("is not a range such as 100us..200ms");
    }
    double shortest = Values.duration(text.substring(0, dots).strip()).toNanos() / 1e9;
    double longest = Values.duration(text.substring(dots + 2).strip()).toNanos() / 1e9;
    if (shortest < 1e-6 || longest <= shortest || longest > 1000) {
      throw new IllegalArgumentException("must have MIN less than MAX, and both from 1us to 1000s");
    }
    return FridgePlan.logUniform(shortest, longest);
  }

  private static long bytes(String text) {
    Matcher parts = SIZE.matcher(text.strip().toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw new IllegalArgumentException("is not a size such as 64kB or 1MiB");
    }
    int power = parts.group(2) == null ? 0 : "kmg".indexOf(parts.group(2)) + 1;
    long bytes =
        Long.parseLong(parts.group(1))
            * LongMath.pow("i".equals(parts.group(3)) ? 1024 : 1000, power);
    if (bytes < MIN_MEMORY_BYTES) {
      throw new IllegalArgumentException("must be at least 1KiB");
    }
    return bytes;
  }

  private <T> T read(String option, String text, Function<String, T> parse) {
    try {
      return parse.apply(text);
    } catch (IllegalArgumentException e) {
      throw new ParameterException(
          spec.commandLine(), option + " '" + text + "' " + e.getMessage(), e);
    }
  }

  private void require(boolean isMet, String message) {
    if (!isMet) {
      throw new ParameterException(spec.commandLine(), message);
    }
  }
}
