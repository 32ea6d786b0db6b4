package io.p4pulse.health;

import io.p4pulse.snapshot.Document;
import org.jspecify.annotations.Nullable;

/** The evidence of a finding that rests on signs. */
record SignEvidence(HostRule rule, Signs sum) implements Evidence {
  @Override
  public long lastSign() {
    return sum.last;
  }

  @Override
  public long signs() {
    return sum.count;
  }

  @Override
  public Figure figure() {
    return rule.figure(sum);
  }

  @Override
  public Document figures() {
    return rule.figures(sum);
  }

  @Override
  public String sentence(String subject) {
    return rule.sentence(sum, subject);
  }

  @Override
  public String advice(String subject) {
    return rule.advice(sum, subject);
  }

  @Override
  public @Nullable Host host() {
    return sum.hosts.value();
  }

  @Override
  public Blame blame() {
    return sum.blame();
  }
}
