package io.p4pulse.target;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;

/**
 * A pass through the v1model pipeline can send only one digest. So the program's health report,
 * which comes last, carries any earlier digest of the same packet in its final members.
 */
final class CarriedDigests {
  private static final String CARRIER = "health_report_t";
  private static final int CARRIER_MEMBERS = 23;
  private static final int TYPE = 16;

  private record Type(String name, int members) {}

  // In the order of their numbers in digest_t, from 1.
  private static final List<Type> TYPES =
      List.of(new Type("slow_sample_t", 6), new Type("reorder_report_t", 5));

  private CarriedDigests() {}

  /** Gives the consumer the digests that the program has meant to send. */
  static void unpack(Digest digest, Consumer<Digest> consumer) {
    List<BigInteger> members = digest.members();
    int number =
        digest.name().equals(CARRIER) && members.size() == CARRIER_MEMBERS
            ? members.get(TYPE).intValue()
            : 0;
    if (number < 1 || number > TYPES.size()) {
      consumer.accept(digest);
      return;
    }
    Type type = TYPES.get(number - 1);
    consumer.accept(new Digest(type.name(), members.subList(TYPE + 1, TYPE + 1 + type.members())));
    // A report without a number was sent only to carry the other digest.
    if (members.get(0).signum() != 0) {
      List<BigInteger> own = new ArrayList<>(members);
      Collections.fill(own.subList(TYPE, CARRIER_MEMBERS), BigInteger.ZERO);
      consumer.accept(new Digest(CARRIER, own));
    }
  }
}
