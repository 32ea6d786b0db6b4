package io.p4pulse.exact;

import io.p4pulse.health.DelayRiseDetector;
import io.p4pulse.health.FindingKind;
import io.p4pulse.health.LossDetector;
import io.p4pulse.health.Model;
import io.p4pulse.health.ReorderingDetector;
import io.p4pulse.health.UnansweredDetector;
import java.util.List;
import java.util.function.Function;

/** The analyzers of the exact engine, and the kinds of finding that rest on each. */
final class Diagnoses {
  private record Diagnosis(Function<ShardContext, Analyzer> analyzer, List<FindingKind> kinds) {}

  // They run in this order. The retransmission analyzer needs the legs from the path analyzer.
  private static final List<Diagnosis> ALL =
      List.of(
          diagnosis(context -> new TrafficAnalyzer()),
          diagnosis(HandshakeAnalyzer::new, UnansweredDetector.KIND),
          diagnosis(RttAnalyzer::new),
          diagnosis(context -> new PathAnalyzer(), DelayRiseDetector.KIND),
          diagnosis(RetransmissionAnalyzer::new, LossDetector.KIND, ReorderingDetector.KIND),
          diagnosis(OrderAnalyzer::new),
          diagnosis(DnsStreamAnalyzer::new));

  static final Model MODEL =
      new Model(ALL.stream().flatMap(each -> each.kinds().stream()).toList());

  private Diagnoses() {}

  static Analyzer[] newAnalyzers(ShardContext context) {
    return ALL.stream().map(each -> each.analyzer().apply(context)).toArray(Analyzer[]::new);
  }

  private static Diagnosis diagnosis(
      Function<ShardContext, Analyzer> analyzer, FindingKind... kinds) {
    return new Diagnosis(analyzer, List.of(kinds));
  }
}
