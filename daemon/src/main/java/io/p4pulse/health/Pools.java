package io.p4pulse.health;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** The {@link PooledTest}s of each name, each autonomous system and each side of the tap. */
final class Pools {
  private static final double MIN_REORDERING = 0.007;
  private static final double MIN_UNANSWERED = 0.35;
  private static final List<PooledTest.Subject> SUBJECTS =
      List.of(
          new PooledTest.Subject(
              LossDetector.KIND,
              Counter.LOST_TOWARDS,
              Counter.SEGMENTS_TOWARDS,
              Counter.NEEDLESS_TOWARDS,
              FindingSettings::minLoss),
          new PooledTest.Subject(
              LossDetector.KIND,
              Counter.LOST_FROM,
              Counter.SEGMENTS_FROM,
              null,
              FindingSettings::minLoss),
          new PooledTest.Subject(
              ReorderingDetector.KIND,
              Counter.REORDERED,
              Counter.SEGMENTS_FROM,
              null,
              settings -> MIN_REORDERING),
          new PooledTest.Subject(
              UnansweredDetector.KIND,
              Counter.JUDGED_UNANSWERED,
              Counter.JUDGED_REQUESTS,
              null,
              settings -> MIN_UNANSWERED));

  // A busier prefix has enough traffic for findings of its own, and would outweigh the quiet
  // prefixes of its side.
  private static final int MAX_SEGMENTS_PER_SECOND = 10;
  private static final long MIN_SECONDS_WEIGHED = 20;
  private static final long MAX_SECONDS_WEIGHED = 90;

  private final Map<Scope, List<PooledTest>> byScope = new LinkedHashMap<>();
  private long firstSecond = Long.MAX_VALUE;

  /** Takes the current second of a prefix that has no finding. */
  void add(Prefix prefix, List<Scope> scopes, long second) {
    firstSecond = Math.min(firstSecond, second);
    long secondsWeighed =
        Math.max(MIN_SECONDS_WEIGHED, Math.min(MAX_SECONDS_WEIGHED, second - firstSecond));
    boolean isQuiet =
        prefix.weightAt(second) - prefix.current.weight < MAX_SEGMENTS_PER_SECOND * secondsWeighed;
    for (Scope scope : scopes) {
      if (scope.isShared() && (isQuiet || scope.type() != Scope.Type.SIDE)) {
        testsOf(scope).forEach(test -> test.add(prefix));
      }
    }
  }

  /** Ends the second, and gives each test that has a problem to the action. */
  void judge(long now, DetectorContext context, BiConsumer<Scope, PooledTest> onAlarm) {
    byScope.forEach(
        (scope, tests) -> {
          for (PooledTest test : tests) {
            test.judge(now, context.settings());
            if (test.alarm() != null && context.isEnabled(test.subject.kind())) {
              onAlarm.accept(scope, test);
            }
          }
        });
    byScope.values().removeIf(tests -> tests.stream().allMatch(PooledTest::isIdle));
  }

  void saveBaselines(BiConsumer<String, float[]> store) {
    forEachTestOfSides((key, test) -> store.accept(key, test.save()));
  }

  void restoreBaselines(Map<String, float[]> saved) {
    forEachTestOfSides((key, test) -> test.restore(saved.getOrDefault(key, new float[0])));
  }

  private void forEachTestOfSides(BiConsumer<String, PooledTest> action) {
    for (String side : List.of("local", "remote")) {
      List<PooledTest> tests = testsOf(new Scope(Scope.Type.SIDE, side));
      for (int i = 0; i < tests.size(); i++) {
        action.accept(side + " side " + i, tests.get(i));
      }
    }
  }

  private List<PooledTest> testsOf(Scope scope) {
    return byScope.computeIfAbsent(
        scope,
        key ->
            SUBJECTS.stream()
                .map(subject -> new PooledTest(subject, key.type() == Scope.Type.SIDE))
                .toList());
  }
}
