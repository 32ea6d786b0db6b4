package io.p4pulse.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.p4pulse.target.ElectionId;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccessConfigTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          1_000                                   | 0  | 1000
          1e3                                     | 0  | 1000
          18446744073709551615                    | 0  | -1
          18446744073709551616                    | 1  | 0
          0x20000000000000003                     | 2  | 3
          (1, 0)                                  | 1  | 0
          4,0x10                                  | 4  | 16
          340282366920938463463374607431768211455 | -1 | -1
          """)
  void anElectionIdHas128BitsAndReadsBackAsItIsPrinted(String text, long high, long low)
      throws Exception {
    ElectionId id = new ElectionId(high, low);
    assertThat(parse("switch:\n  election_id: " + text).device().election()).isEqualTo(id);
    assertThat(parse("switch:\n  election_id: " + id).device().election()).isEqualTo(id);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          switch: {election_id: 340282366920938463463374607431768211456} | at most 128 bits
          switch: {election_id: "(18446744073709551616, 0)"}             | at most 128 bits
          switch: {election_id: "1,2,3"}                                 | two halves
          switch: {election_id: 1e999999999}                             | at most 128 bits
          switch: {election_id: -1}                                      | must be greater
          switch: {access: watch}                                        | own, observe
          switch: {kind: software, access: observe}                      | set switch.kind
          switch: {kind: tofino, role: r}                                | only a P4Runtime server
          switch: {role: " "}                                            | must not be blank
          """)
  void aMistakeNamesItsCause(String text, String cause) {
    assertThatThrownBy(() -> parse(text)).hasMessageContainingAll("line 1: switch.", cause);
  }

  @Test
  void accessKeysImplyARealSwitchAndNeedARestart() throws Exception {
    Config observer = parse("switch: {access: observe}");
    assertThat(observer.device().kind()).isEqualTo(SwitchSettings.Kind.BMV2);
    assertThat(RestartKeys.between(observer, parse("switch: {role: r, election_id: 2}")))
        .containsExactlyInAnyOrder("switch.access", "switch.role", "switch.election_id");
  }

  private static Config parse(String text) throws ConfigException {
    return ConfigFile.parse("config", text.getBytes(UTF_8)).config();
  }
}
