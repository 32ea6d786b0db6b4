package io.p4pulse.target;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;

/**
 * Separates digests that the switch sent as one. A packet's pass through the v1model pipeline can
 * send only one digest, and the health report is made last. The health report therefore carries, in
 * its last members, any other digest that the same packet caused.
 */
final class CarriedDigests {
  private static final String CARRIER = "health_report_t";
  private static final int CARRIER_MEMBERS = 23;
  private static final int TYPE_MEMBER = 16;

  private record Type(String name, int members) {}

  // The digest types, in the order of their numbers in digest_t, which start at 1.
  private static final List<Type> TYPES =
      List.of(new Type("slow_sample_t", 6), new Type("reorder_report_t", 5));

  private CarriedDigests() {}

  /**
   * Gives the consumer the carried digest, if there is one, and then the digest that carried it.
   */
  static void unpack(Digest digest, Consumer<Digest> consumer) {
    List<BigInteger> members = digest.members();
    int number =
        digest.name().equals(CARRIER) && members.size() == CARRIER_MEMBERS
            ? members.get(TYPE_MEMBER).intValue()
            : 0;
    if (number < 1 || number > TYPES.size()) {
      consumer.accept(digest);
      return;
    }
    Type type = TYPES.get(number - 1);
    consumer.accept(
        new Digest(
            type.name(), members.subList(TYPE_MEMBER + 1, TYPE_MEMBER + 1 + type.members())));
    // A health report with sequence number 0 was sent only to carry the other digest.
    if (members.get(0).signum() != 0) {
      List<BigInteger> own = new ArrayList<>(members);
      Collections.fill(own.subList(TYPE_MEMBER, CARRIER_MEMBERS), BigInteger.ZERO);
      consumer.accept(new Digest(CARRIER, own));
    }
  }
}
