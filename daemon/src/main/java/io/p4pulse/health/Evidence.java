package io.p4pulse.health;

import io.p4pulse.snapshot.Document;
import org.jspecify.annotations.Nullable;

/** The numbers behind a finding. Its JSON and its sentences are rendered from them. */
interface Evidence {
  /** When the problem last showed, in nanoseconds. */
  long lastSign();

  /** The number of signs, by which findings are ranked. */
  long signs();

  /** The finding's {@code evidence} in JSON. */
  Document figures();

  Figure figure();

  /** The finding's {@code summary}, without a full stop. The subject is its host or its prefix. */
  String sentence(String subject);

  /** What to check next, as one sentence. */
  String advice(String subject);

  /** The address that accounts for the problem, if one does. */
  @Nullable Host host();

  default Blame blame() {
    return Blame.NETWORK;
  }
}
