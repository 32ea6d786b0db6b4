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

@Command(
    name = "analyze",
    description =
        "Measure RTT, loss and reordering in capture files, and report the problems found.")
final class AnalyzeCommand implements Callable<Integer> {
  private static final int MAX_RECALL_SIZES = 16;

  @Spec private CommandSpec spec;

  @Parameters(
      paramLabel = "CAPTURE",
      arity = "1..*",
      description =
          "Capture files in pcap or pcapng format, which may be compressed, or folders of such"
              + " files. Use - to read from standard input.")
  private List<String> paths = new ArrayList<>();

  @Option(names = "--json", description = "Print the results as JSON instead of text.")
  private boolean json;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Use the settings in this config file, as `p4pulse run` would.")
  private @Nullable Path config;

  @Mixin private EngineOptions engineOptions = new EngineOptions();

  @Option(
      names = "--receiver",
      paramLabel = "CAPTURE",
      description =
          "A second capture of the same traffic, taken at the receiving end of a link. The results"
              + " then include the one-way delay and the loss of that link.")
  private @Nullable String receiver;

  @Option(
      names = "--exact",
      description =
          "With --config: measure as a switch does, but count reordering exactly, and report how"
              + " many of the reordered prefixes the switch's sampling finds.")
  private boolean exact;

  @Option(
      names = "--recall",
      paramLabel = "BUCKETS",
      split = ",",
      description =
          "Report how many of the reordered prefixes a switch would find with this number of"
              + " buckets. Separate several sizes with commas.")
  private List<Integer> recallSizes = new ArrayList<>();

  @Option(
      names = "--limit",
      paramLabel = "N",
      description =
          "The maximum number of rows in each list. Default: 20, or all rows with --json.")
  private @Nullable Integer limit;

  @Option(
      names = {"--prefix", "--name", "--asn"},
      paramLabel = "VALUE",
      description = "Show only the results for this prefix, IP address, name or AS number.")
  private @Nullable String prefix;

  @Option(
      names = "--sort",
      paramLabel = "FIGURE",
      description =
          "Sort the prefixes, servers and connections by rtt (the default), or by a counter such as"
              + " packets, retransmitted, unanswered, stalls or slow_responses.")
  private String sort = "rtt";

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Also write the results to this file, as an HTML report that works offline.")
  private @Nullable Path html;

  @Override
  public Integer call() throws CaptureException, ConfigException, SwitchException, CommandFailure {
    PrintWriter out = spec.commandLine().getOut();
    PrintWriter err = spec.commandLine().getErr();
    checkOptions();
    Selection selection =
        selection(limit != null ? limit : json ? Integer.MAX_VALUE : TextReport.DEFAULT_ROWS);
    ConfigFile file = readConfig();
    checkPrefixOption(selection, file);
    AnalysisResult result;
    // The delay of a link is the difference between the timestamps of two captures, so clock steps
    // must not be corrected in either capture.
    Captures captures =
        receiver == null ? new Captures(paths, new TcpClockSteps()) : new Captures(paths);
    Captures receiverCaptures = receiver == null ? null : new Captures(List.of(receiver));
    CaptureAnalysis analysis =
        CaptureAnalysis.of(captures, file, receiverCaptures, exact, recallSizes);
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

  // Parsing a config takes half a second, so it is skipped when every key has its default.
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

  // The title leaves out folder names, because the report may be shared with other people.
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

  // If the user forgets the argument of --html, the first capture would be overwritten.
  private static boolean isNonHtmlFile(Path file) {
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
    if (html != null && Files.isRegularFile(html) && isNonHtmlFile(html)) {
      throw new ParameterException(
          spec.commandLine(),
          "--html would overwrite "
              + html
              + ", which is not an HTML file; choose another file name");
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
              + " sizes, each from 2 to "
              + ReorderingSettings.MAX_SLOTS);
    }
  }

  private void checkPrefixOption(Selection selection, @Nullable ConfigFile file) {
    try {
      Directory directory = file == null ? Directory.EMPTY : file.config().section(Directory.class);
      new Filters(directory, 0, 0).of(selection, null);
    } catch (IllegalArgumentException e) {
      throw new ParameterException(
          spec.commandLine(),
          "the value '" + prefix + "' of --prefix, --name or --asn " + e.getMessage(),
          e);
    }
  }
}
