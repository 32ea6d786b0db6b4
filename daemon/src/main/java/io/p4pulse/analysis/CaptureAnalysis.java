package io.p4pulse.analysis;

import io.p4pulse.Internal;
import io.p4pulse.assembly.EngineChoice;
import io.p4pulse.assembly.Tofino;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.Captures;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.FrameSource;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.Engine;
import io.p4pulse.exact.ExactEngine;
import io.p4pulse.exact.ExactResults;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One run of {@code analyze}: the captures to read and the way to measure them.
 *
 * @param config the config, or null for the defaults
 * @param receiver the capture from the receiving end of a link, if any
 * @param isExact whether reordering is counted exactly, even if a switch's program measures
 *     everything else
 * @param recallSizes the numbers of buckets for which the sampled reordering is compared with the
 *     exact count
 * @param usesSwitch whether the results come from a switch's program instead of the exact engine
 */
public record CaptureAnalysis(
    Captures captures,
    @Nullable Config config,
    @Nullable Captures receiver,
    boolean isExact,
    List<Integer> recallSizes,
    boolean usesSwitch) {
  private static final int FRAMES_PER_PROGRESS = 1 << 16;

  /** Uses a switch's program if there is a config, and the exact engine otherwise. */
  public CaptureAnalysis(
      Captures captures,
      @Nullable Config config,
      @Nullable Captures receiver,
      boolean isExact,
      List<Integer> recallSizes) {
    this(captures, config, receiver, isExact, recallSizes, config != null);
  }

  /** Chooses the engine by the keys that the config sets. */
  @Internal
  public static CaptureAnalysis of(
      Captures captures,
      @Nullable ConfigFile file,
      @Nullable Captures receiver,
      boolean isExact,
      List<Integer> recallSizes) {
    if (file == null) {
      return new CaptureAnalysis(captures, null, receiver, isExact, recallSizes);
    }
    boolean comparesWithExactCount = isExact || !recallSizes.isEmpty();
    boolean usesSwitch =
        EngineChoice.forPackets(file) == Engine.SWITCH
            || (comparesWithExactCount && file.config().section(Engine.class) == Engine.AUTO);
    if (!usesSwitch && recallSizes.isEmpty()) {
      EngineChoice.warnOfIgnoredKeys(file);
    }
    return new CaptureAnalysis(captures, file.config(), receiver, isExact, recallSizes, usesSwitch);
  }

  /** Runs the analysis, and regularly passes the number of bytes read to {@code progress}. */
  public AnalysisResult run(LongConsumer progress) throws CaptureException, SwitchException {
    // Captures.read may read a capture twice in order to sort it. That is not possible with a
    // receiver, whose capture may be a pipe.
    if (receiver == null) {
      return captures.read(frames -> measure(frames, null, progress));
    }
    try (FrameSource frames = captures.open();
        LinkAnalysis link =
            new LinkAnalysis(
                receiver.open(),
                Engines.parser(config),
                config == null ? CopySettings.DEFAULT : config.copies())) {
      return measure(frames, link, progress);
    }
  }

  private AnalysisResult measure(
      FrameSource frames, @Nullable LinkAnalysis link, LongConsumer progress)
      throws CaptureException, SwitchException {
    try (Pass pass = new Pass(this, link)) {
      return pass.over(frames, progress);
    }
  }

  /** One pass over the frames by the exact engine, by a switch's program, or by both. */
  private static final class Pass implements AutoCloseable {
    private final CaptureAnalysis task;
    private final @Nullable LinkAnalysis link;
    private final @Nullable ExactEngine engine;
    private final @Nullable Analysis switchEngine;
    private final @Nullable Recall recall;
    private final List<String> warnings = new ArrayList<>();
    private long count;

    Pass(CaptureAnalysis task, @Nullable LinkAnalysis link) throws SwitchException {
      this.task = task;
      this.link = link;
      Config config = task.config;
      boolean hasRecallSizes = !task.recallSizes.isEmpty();
      engine = !task.usesSwitch || task.isExact || hasRecallSizes ? Engines.exact(config) : null;
      if (!task.usesSwitch && !hasRecallSizes) {
        switchEngine = null;
        recall = null;
        return;
      }
      Config settings = config == null ? ConfigFile.ofDefaults() : config;
      warnings.addAll(Tofino.warnings(settings));
      switchEngine = new Analysis(settings, engine != null);
      recall = new Recall(switchEngine, settings, config != null, task.recallSizes);
    }

    AnalysisResult over(FrameSource frames, LongConsumer progress)
        throws CaptureException, SwitchException {
      CaptureException damage = null;
      try {
        if (switchEngine != null) {
          switchEngine.read(frames, frame -> onFrame(frame, frames, progress));
        } else {
          for (Frame frame = new Frame(); frames.next(frame); ) {
            onFrame(frame, frames, progress);
          }
        }
      } catch (CaptureException e) {
        if (!e.followsUsablePackets()) {
          throw e;
        }
        damage = e;
      }
      warnings.addAll(frames.warnings());
      return finish(damage);
    }

    @Override
    public void close() {
      if (engine != null) {
        engine.close();
      }
    }

    private void onFrame(Frame frame, FrameSource frames, LongConsumer progress) {
      if (engine != null) {
        engine.accept(frame);
      }
      if (link != null) {
        link.onSent(frame);
      }
      if (++count % FRAMES_PER_PROGRESS == 0) {
        progress.accept(frames.bytesRead());
      }
    }

    private AnalysisResult finish(@Nullable CaptureException damage) throws SwitchException {
      List<Report> reports =
          new ArrayList<>(switchEngine == null ? List.of() : switchEngine.finish());
      warnings.addAll(
          switchEngine == null || !task.usesSwitch ? List.of() : switchEngine.warnings());
      List<Document> recallResults = List.of();
      if (engine != null) {
        ExactResults exact = engine.finish();
        warnings.addAll(exact.warnings());
        recallResults = recall == null ? recallResults : recall.against(exact.reordering());
        if (!task.usesSwitch) {
          reports = new ArrayList<>(exact.reports());
        } else if (task.isExact) {
          Report counted = exact.reorderingReport();
          reports.replaceAll(report -> report.name().equals(counted.name()) ? counted : report);
        }
      }
      if (link != null) {
        reports.add(link.finish());
        warnings.addAll(link.warnings());
      }
      warnings.addAll(CaptureWarnings.on(reports));
      return new AnalysisResult(
          reports,
          recallResults,
          warnings,
          damage == null && link != null ? link.damage() : damage,
          (task.usesSwitch ? Engine.SWITCH : Engine.EXACT).key());
    }
  }
}
