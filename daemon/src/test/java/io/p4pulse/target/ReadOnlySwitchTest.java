package io.p4pulse.target;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Method;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ReadOnlySwitchTest {
  // A default method that is not passed on would hide what the real switch says.
  @Test
  void forwardsEveryMethodExceptTheWrites() {
    var passedOn =
        Stream.of(ReadOnlySwitch.class.getDeclaredMethods()).map(Method::getName).toList();
    assertThat(Stream.of(Switch.class.getMethods()).map(Method::getName))
        .filteredOn(name -> !passedOn.contains(name))
        .containsExactlyInAnyOrder("setRules", "clearRegister", "clearCells", "sendPacket");
  }
}
