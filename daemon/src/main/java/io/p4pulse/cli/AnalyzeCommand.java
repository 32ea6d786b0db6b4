package io.p4pulse.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.p4pulse.analysis.AnalysisResult;
import io.p4pulse.analysis.CaptureAnalysis;
import io.p4pulse.assembly.Configs;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Captures;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.YamlText;
import io.p4pulse.exact.ExactEngine;
import io.p4pulse.exact.TcpClockSteps;
import io.p4pulse.export.TextReport;
import io.p4pulse.health.Directory;
import io.p4pulse.health.Filters;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.service.CommandFailure;
import io.p4pulse.snapshot.FileErrors;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.target.SwitchException;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "analyze", description = "Run every measurement over capture files.")
final class AnalyzeCommand implements Callable<Integer> {
  private static final int MAX_RECALL_SIZES = 16;

  @Spec private CommandSpec spec;

  @Parameters(
      paramLabel = "CAPTURE",
      arity = "1..*",
      description =
          "Files of pcap or pcapng, compressed or not, and folders of them; - is standard input.")
  private List<String> paths = new ArrayList<>();

  @Option(names = "--json", description = "Print JSON instead of tables.")
  private boolean json;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Measure as `run` would with this config.")
  private @Nullable Path config;

  @Mixin private EngineOptions engineOptions = new EngineOptions();

  @Option(
      names = "--receiver",
      paramLabel = "CAPTURE",
      description =
          "The same traffic at the far end of a link, whose delay and loss are then given.")
  private @Nullable String receiver;

  @Option(
      names = "--exact",
      description =
          "With --config: measure as a switch does, but count reordering exactly, and judge the"
              + " sample by that.")
  private boolean exact;

  @Option(
      names = "--recall",
      paramLabel = "BUCKETS",
      split = ",",
      description = "Say how many of the reordered prefixes a switch would find with this memory.")
  private List<Integer> recallSizes = new ArrayList<>();

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "Rows of each list. Default: 20, and all with --json.")
  private @Nullable Integer limit;

  @Option(
      names = {"--prefix", "--name", "--asn"},
      paramLabel = "PREFIX",
      description = "Narrow the results to a prefix or an address, a name, or an AS number.")
  private @Nullable String prefix;

  @Option(
      names = "--sort",
      paramLabel = "FIGURE",
      description =
          "List prefixes, servers and connections by rtt (the default), or by a counter such as"
              + " packets, retransmitted, unanswered, stalls or slow_responses.")
  private String sort = "rtt";

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Also write a report in one file, which works offline.")
  private @Nullable Path html;

  @Override
  public Integer call() throws CaptureException, ConfigException, SwitchException, CommandFailure {
    PrintWriter out = spec.commandLine().getOut();
    PrintWriter err = spec.commandLine().getErr();
    checkOptions();
    Selection selection =
        selection(limit != null ? limit : json ? Integer.MAX_VALUE : TextReport.DEFAULT_ROWS);
    ConfigFile file = readConfig();
    checkSubject(selection, file);
    AnalysisResult result;
    // The delay of a link is measured between two clocks, so neither of them may be corrected.
    Captures captures =
        receiver == null ? new Captures(paths, new TcpClockSteps()) : new Captures(paths);
    Captures far = receiver == null ? null : new Captures(List.of(receiver));
    CaptureAnalysis analysis = CaptureAnalysis.of(captures, file, far, exact, recallSizes);
    if (file != null) {
      file.lines().warnings().forEach(warning -> Main.warn(spec, warning));
    }
    try (ProgressBar progress = new ProgressBar(err, captures.size())) {
      result = analysis.run(progress::show);
    }
    result.warnings().forEach(warning -> Main.warn(spec, warning));
    if (json) {
      result.printJson(selection, out);
    } else {
      out.print(result.text(selection));
    }
    if (html != null) {
      write(html, result.html(title(), selection(Integer.MAX_VALUE)));
    }
    if (out.checkError()) {
      throw new CommandFailure("cannot write the results to standard output");
    }
    CaptureException damage = result.damage();
    if (damage != null) {
      throw damage;
    }
    return CommandLine.ExitCode.OK;
  }

  // Reading a config takes half a second, so it is avoided where all keys have their defaults.
  private @Nullable ConfigFile readConfig() throws ConfigException {
    Map<String, String> flags = engineOptions.flags();
    if (config == null && (flags.isEmpty() || flags.equals(Map.of("engine", "exact")))) {
      return null;
    }
    return Configs.parse(config, config == null ? new byte[0] : YamlText.read(config), flags);
  }

  private Selection selection(int rows) {
    try {
      Selection all =
          new Selection(rows, null, null, Selection.Sort.RTT).sortedBy(sort, ExactEngine.columns());
      return prefix == null ? all : all.narrowedTo(prefix);
    } catch (IllegalArgumentException e) {
      throw new ParameterException(
          spec.commandLine(), "--sort '" + sort + "' " + e.getMessage(), e);
    }
  }

  // Without folders, since the report may be passed on.
  private String title() {
    return paths.stream().map(path -> new File(path).getName()).collect(Collectors.joining(", "));
  }

  private static void write(Path file, String report) throws CommandFailure {
    try {
      Files.writeString(file, report);
    } catch (IOException e) {
      throw new CommandFailure("cannot write " + file + ": " + FileErrors.describe(e));
    }
  }

  // A forgotten argument would make the first capture the report's file.
  private static boolean holdsOtherData(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      String start = new String(in.readNBytes(64), UTF_8).strip();
      return !start.isEmpty()
          && !start.startsWith("<")
          && !file.toString().matches("(?i).*\\.html?");
    } catch (IOException e) {
      return false;
    }
  }

  private void checkOptions() {
    if (html != null && Files.isRegularFile(html) && holdsOtherData(html)) {
      throw new ParameterException(
          spec.commandLine(), "--html would overwrite " + html + ", which is no HTML");
    }
    if (paths.contains(CaptureReader.STANDARD_INPUT)
        && CaptureReader.STANDARD_INPUT.equals(receiver)) {
      throw new ParameterException(
          spec.commandLine(), "the two captures cannot both be standard input");
    }
    if (limit != null && limit < 0) {
      throw new ParameterException(spec.commandLine(), "--limit must be 0 or more");
    }
    if (recallSizes.size() > MAX_RECALL_SIZES
        || !recallSizes.stream()
            .allMatch(size -> size >= 2 && size <= ReorderingSettings.MAX_SLOTS)) {
      throw new ParameterException(
          spec.commandLine(),
          "--recall takes up to "
              + MAX_RECALL_SIZES
              + " sizes from 2 to "
              + ReorderingSettings.MAX_SLOTS);
    }
  }

  private void checkSubject(Selection selection, @Nullable ConfigFile file) {
    try {
      Directory directory = file == null ? Directory.EMPTY : file.config().section(Directory.class);
      new Filters(directory, 0, 0).of(selection, null);
    } catch (IllegalArgumentException e) {
      throw new ParameterException(
          spec.commandLine(), "--prefix '" + prefix + "' " + e.getMessage(), e);
    }
  }
}
