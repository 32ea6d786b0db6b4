package io.p4pulse.exact;

import io.p4pulse.health.DelayRiseDetector;
import io.p4pulse.health.DnsFailureRule;
import io.p4pulse.health.FindingKind;
import io.p4pulse.health.LossDetector;
import io.p4pulse.health.Model;
import io.p4pulse.health.MtuRule;
import io.p4pulse.health.QueueingRule;
import io.p4pulse.health.RefusedRule;
import io.p4pulse.health.ReorderingDetector;
import io.p4pulse.health.ResetRule;
import io.p4pulse.health.SlowServerRule;
import io.p4pulse.health.StallRule;
import io.p4pulse.health.UnansweredDetector;
import io.p4pulse.health.ZeroWindowRule;
import java.util.List;
import java.util.function.Function;

/** The analyzers of the exact engine, and the kinds of finding that rest on each. */
final class Diagnoses {
  private record Diagnosis(Function<ShardContext, Analyzer> analyzer, List<FindingKind> kinds) {}

  // The analyzers run in this order, and each may use what the earlier ones have noted in the
  // connection.
  private static final List<Diagnosis> ALL =
      List.of(
          diagnosis(unlessSampled(context -> new TrafficAnalyzer())),
          diagnosis(
              unlessSampled(HandshakeAnalyzer::new), UnansweredDetector.KIND, RefusedRule.KIND),
          diagnosis(RttAnalyzer::new),
          diagnosis(PathAnalyzer::new, DelayRiseDetector.KIND),
          diagnosis(QueueAnalyzer::new, QueueingRule.KIND),
          diagnosis(context -> new ResetAnalyzer(), ResetRule.KIND),
          diagnosis(context -> new ReorderingAnalyzer(), ReorderingDetector.KIND),
          diagnosis(RetransmissionAnalyzer::new, LossDetector.KIND),
          diagnosis(WindowAnalyzer::new, ZeroWindowRule.KIND),
          diagnosis(StallAnalyzer::new, StallRule.KIND, MtuRule.KIND),
          diagnosis(HoleAnalyzer::new),
          diagnosis(RestartAnalyzer::new),
          diagnosis(ResponseAnalyzer::new, SlowServerRule.KIND),
          diagnosis(context -> new TimeAnalyzer()),
          diagnosis(CaptureLossAnalyzer::new),
          diagnosis(OrderAnalyzer::new),
          diagnosis(DnsStreamAnalyzer::new, DnsFailureRule.KIND));

  static final Model MODEL =
      new Model(ALL.stream().flatMap(each -> each.kinds().stream()).toList());

  private Diagnoses() {}

  static Analyzer[] newAnalyzers(ShardContext context) {
    return ALL.stream().map(each -> each.analyzer().apply(context)).toArray(Analyzer[]::new);
  }

  // Turns an analyzer off for the connections that a switch follows. The switch already samples
  // their packets and requests, so they would be counted twice.
  private static Function<ShardContext, Analyzer> unlessSampled(
      Function<ShardContext, Analyzer> analyzer) {
    return context -> context.settings.isSample() ? segment -> {} : analyzer.apply(context);
  }

  private static Diagnosis diagnosis(
      Function<ShardContext, Analyzer> analyzer, FindingKind... kinds) {
    return new Diagnosis(analyzer, List.of(kinds));
  }
}
