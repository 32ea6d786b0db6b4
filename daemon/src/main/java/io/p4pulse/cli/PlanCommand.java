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

@Command(name = "plan", description = "Print a config for some traffic, and the errors to expect.")
final class PlanCommand implements Callable<Integer> {
  private static final Pattern SIZE = Pattern.compile("([0-9]{1,9}) *(?:([kmg])(i?))?b?");
  private static final long LEAST_MEMORY = 1024;

  @Spec private CommandSpec spec;

  @Parameters(
      paramLabel = "CAPTURE",
      arity = "0..1",
      description = "Take the rates and delays from this capture.")
  private @Nullable String capture;

  @Option(
      names = "--rate",
      paramLabel = "N",
      description = "Requests, or a link's packets, a second.")
  private @Nullable Double rate;

  @Option(
      names = "--delay",
      paramLabel = "MIN..MAX",
      description = "The delays, such as 100us..200ms.")
  private @Nullable String delay;

  @Option(
      names = "--answered",
      paramLabel = "SHARE",
      description = "Of the requests. Default: 0.5.")
  private double answered = 0.5;

  @Option(
      names = "--pair",
      paramLabel = "TYPE",
      split = ",",
      description = "The pair types. Default: tcp_data, or all that the capture has.")
  private List<String> pairs = new ArrayList<>();

  @Option(
      names = "--loss",
      paramLabel = "SHARE",
      description = "Plan a link that loses this share of --rate.")
  private @Nullable Double loss;

  @Option(
      names = "--reordering",
      paramLabel = "SHARE",
      description = "Of a link's packets, those that cross a boundary. Default: 0.0004.")
  private double reordering = 4e-4;

  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      description = "For all fridges, and again for a link. Default: 1MiB.")
  private String memory = "1MiB";

  @Option(
      names = "--target",
      paramLabel = "KIND",
      description = "bmv2, tofino or software. Default: bmv2.")
  private String target = "bmv2";

  @Override
  public Integer call() throws CaptureException, SwitchException, CommandFailure {
    PlanText.Target kind =
        read("--target", target, text -> Values.choice(PlanText.Target.class, text));
    long bytes = read("--memory", memory, PlanCommand::bytes);
    checkOptions();
    PlanText plan = new PlanText(kind);
    if (capture != null || delay != null) {
      PlanInput demand = demand(kind);
      Optional.ofNullable(demand.segments()).ifPresent(plan::addRtt);
      plan.addFridges(demand.pairs(), bytes);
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
        "give a capture, or --rate with --delay or --loss");
    require(
        capture == null || delay == null, "the delays come from the capture; leave out --delay");
    require(
        (rate != null) == (delay != null || loss != null), "--rate goes with --delay or --loss");
    require(rate == null || (rate > 0 && rate <= 2e9), "--rate must be above 0, up to 2e9");
    require(answered > 0 && answered <= 1, "--answered must be above 0, up to 1");
    require(loss == null || (loss >= 0 && loss < 1), "--loss must be from 0 to below 1");
    require(reordering >= 0 && reordering <= 1, "--reordering must be from 0 to 1");
  }

  private PlanInput demand(PlanText.Target kind) throws CaptureException, SwitchException {
    List<Pair> types =
        pairs.stream()
            .map(name -> read("--pair", name, text -> Values.choice(Pair.class, text)))
            .distinct()
            .toList();
    boolean isTofino = kind == PlanText.Target.TOFINO;
    require(
        !isTofino || (types.size() <= 1 && !types.contains(Pair.FLOW_DURATION)),
        "Tofino times one pair type, other than flow_duration");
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
        capture + " holds no request with its response; does it have both directions?");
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
      throw new IllegalArgumentException("must rise, from at least 1us to at most 1000s");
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
    if (bytes < LEAST_MEMORY) {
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

  private void require(boolean isMet, String otherwise) {
    if (!isMet) {
      throw new ParameterException(spec.commandLine(), otherwise);
    }
  }
}
