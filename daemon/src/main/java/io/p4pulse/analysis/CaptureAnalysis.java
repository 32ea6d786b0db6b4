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
 * What {@code analyze} is asked to do.
 *
 * @param config null for the defaults
 * @param receiver the capture at the far end of a link, if any
 * @param isExact whether reordering is counted exactly even where a switch's program measures the
 *     rest
 * @param recallSizes the memories whose samples of reordering are compared with the exact count
 * @param usesSwitch whether the results come from a switch's program, and not the exact engine
 */
public record CaptureAnalysis(
    Captures captures,
    @Nullable Config config,
    @Nullable Captures receiver,
    boolean isExact,
    List<Integer> recallSizes,
    boolean usesSwitch) {
  private static final int FRAMES_PER_PROGRESS = 1 << 16;

  /** With a config it uses a switch's program, and without one the exact engine. */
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
    boolean judgesSample = isExact || !recallSizes.isEmpty();
    boolean usesSwitch =
        EngineChoice.forPackets(file) == Engine.SWITCH
            || (judgesSample && file.config().section(Engine.class) == Engine.AUTO);
    if (!usesSwitch && recallSizes.isEmpty()) {
      EngineChoice.warnOfIgnoredKeys(file);
    }
    return new CaptureAnalysis(captures, file.config(), receiver, isExact, recallSizes, usesSwitch);
  }

  /** The progress is told the bytes read so far. */
  public AnalysisResult run(LongConsumer progress) throws CaptureException, SwitchException {
    // A pipe at the far end could not be read a second time.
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

  /** One reading of the frames, by the exact engine, by a switch's program, or by both. */
  private static final class Pass implements AutoCloseable {
    private final CaptureAnalysis task;
    private final @Nullable LinkAnalysis link;
    private final @Nullable ExactEngine engine;
    private final @Nullable Analysis twin;
    private final @Nullable Recall recall;
    private final List<String> warnings = new ArrayList<>();
    private long count;

    Pass(CaptureAnalysis task, @Nullable LinkAnalysis link) throws SwitchException {
      this.task = task;
      this.link = link;
      Config config = task.config;
      boolean triesSizes = !task.recallSizes.isEmpty();
      engine = !task.usesSwitch || task.isExact || triesSizes ? Engines.exact(config) : null;
      if (!task.usesSwitch && !triesSizes) {
        twin = null;
        recall = null;
        return;
      }
      Config settings = config == null ? ConfigFile.ofDefaults() : config;
      warnings.addAll(Tofino.warnings(settings));
      twin = new Analysis(settings, engine != null);
      recall = new Recall(twin, settings, config != null, task.recallSizes);
    }

    AnalysisResult over(FrameSource frames, LongConsumer progress)
        throws CaptureException, SwitchException {
      CaptureException damage = null;
      try {
        if (twin != null) {
          twin.read(frames, frame -> onFrame(frame, frames, progress));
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
      List<Report> reports = new ArrayList<>(twin == null ? List.of() : twin.finish());
      warnings.addAll(twin == null || !task.usesSwitch ? List.of() : twin.warnings());
      List<Document> verdicts = List.of();
      if (engine != null) {
        ExactResults exact = engine.finish();
        warnings.addAll(exact.warnings());
        verdicts = recall == null ? verdicts : recall.against(exact.reordering());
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
          verdicts,
          warnings,
          damage == null && link != null ? link.damage() : damage,
          (task.usesSwitch ? Engine.SWITCH : Engine.EXACT).key());
    }
  }
}
