package io.p4pulse.cli;

import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.config.ConfigException;
import io.p4pulse.export.Json;
import io.p4pulse.export.TextReport;
import io.p4pulse.measure.Measurement;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.SwitchException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "analyze", description = "Run every measurement over a capture file.")
final class AnalyzeCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Parameters(
      paramLabel = "CAPTURE",
      description = "A pcap or pcapng file, gzipped or not; - is standard input.")
  private String capture;

  @Option(names = "--json", description = "Print JSON instead of tables.")
  private boolean json;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Measure as `run` would with this config, instead of as exactly as possible.")
  private @Nullable Path config;

  @Override
  public Integer call() throws CaptureException, ConfigException, SwitchException, CommandFailure {
    PrintWriter out = spec.commandLine().getOut();
    PrintWriter err = spec.commandLine().getErr();
    List<Measurement> measurements =
        config == null ? Measurements.exact() : Measurements.of(Configs.load(config).config());
    List<String> warnings = new ArrayList<>();
    CaptureException damage = null;
    List<Report> reports;
    try (CaptureReader reader = CaptureReader.open(capture);
        ProgressBar progress = new ProgressBar(err, capture)) {
      Analysis analysis = new Analysis(measurements);
      try {
        analysis.read(reader, () -> progress.show(reader.bytesRead()));
      } catch (CaptureException e) {
        if (!e.followsUsablePackets()) {
          throw e;
        }
        damage = e;
      }
      reports = analysis.finish();
      warnings.addAll(reader.warnings());
    }
    warnings.addAll(Advice.on(reports));
    warnings.forEach(warning -> err.println("p4pulse: warning: " + warning));
    out.print(json ? Json.format(document(reports, warnings, damage)) : TextReport.format(reports));
    if (out.checkError()) {
      throw new CommandFailure("cannot write the results to standard output");
    }
    if (damage != null) {
      throw damage;
    }
    return CommandLine.ExitCode.OK;
  }

  private static Document document(
      List<Report> reports, List<String> warnings, @Nullable CaptureException damage) {
    Document all = Document.EMPTY;
    for (Report report : reports) {
      all = all.with(report.name(), report.document());
    }
    return all.with("warnings", warnings)
        .with("error", damage == null ? null : damage.getMessage());
  }
}
