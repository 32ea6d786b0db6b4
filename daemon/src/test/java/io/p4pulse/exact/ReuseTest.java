package io.p4pulse.exact;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.health.Counter;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import org.junit.jupiter.api.Test;

/** A field that a reused object forgets to clear would leak from one connection into another. */
class ReuseTest {
  @Test
  void aReusedConnectionEqualsANewOne() throws Exception {
    Connection used = new Connection();
    fill(used);
    used.get();
    used.counts.add(Counter.PACKETS, 5);
    used.lower.flight.insert(new SentSegment(1, 2, 3));
    new PerEndpoint<>(0, Object::new).of(used.upper);
    Connection fresh = new Connection();
    fresh.counts.add(Counter.PACKETS, 0);

    used.open(new Packet(), 7);
    fresh.open(new Packet(), 7);

    // FlowTable sets the first two fields, and the head of an empty ring buffer may be anywhere.
    assertThat(used)
        .usingRecursiveComparison()
        .ignoringFieldsMatchingRegexes("hash", "slot", ".*flight\\.(capacity|head)")
        .isEqualTo(fresh);
  }

  @Test
  void theSharedEndsFollowAChangeOfTheClient() {
    Packet first = new Packet();
    first.isFromLowerEnd = true;
    first.sourceLow = 1;
    first.sourcePort = 80;
    first.destinationLow = 2;
    first.destinationPort = 5000;
    Connection connection = new Connection();
    connection.open(first, 0);
    assertThat(connection.get().clientPort()).isEqualTo(5000);

    connection.lower.isClient = true;

    assertThat(connection.get().clientPort()).isEqualTo(80);
    assertThat(connection.hostOf(connection.lower).low()).isEqualTo(1);
    assertThat(connection.hostOf(connection.upper).low()).isEqualTo(2);
  }

  // Sets every number and flag of the object and of the parts that it owns.
  private static void fill(Object target) throws IllegalAccessException {
    for (Class<?> type = target.getClass(); type != Object.class; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (Modifier.isStatic(field.getModifiers())) {
          continue;
        }
        field.setAccessible(true);
        if (field.getType() == boolean.class) {
          field.setBoolean(target, true);
        } else if (field.getType().isPrimitive()) {
          field.setByte(target, (byte) 1);
        } else if (Modifier.isFinal(field.getModifiers())) {
          fill(field.get(target));
        }
      }
    }
  }
}
