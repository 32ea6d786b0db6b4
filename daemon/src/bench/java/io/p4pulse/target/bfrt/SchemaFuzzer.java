package io.p4pulse.target.bfrt;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.tofino.Profile;
import java.io.IOException;

/** For Jazzer: any bytes are a bf-rt.json, or are refused. */
public final class SchemaFuzzer {
  private static final Schema EXPECTED = Schema.bundled(Profile.DEFAULT);

  private SchemaFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) {
    try {
      Schema running = Schema.parse(ByteString.copyFrom(bytes));
      CheckedSchema checked = new CheckedSchema("input", running, EXPECTED);
      for (Schema.Table table : running.tables()) {
        checked.get(table.name());
      }
    } catch (IOException | ProgramMismatchException e) {
      assertThat(e.getMessage()).isNotBlank();
    }
  }
}
