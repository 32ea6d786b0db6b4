package io.p4pulse.target.thrift;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.p4pulse.target.ClockOffset;
import io.p4pulse.target.SwitchException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.HexFormat;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Uses prepared replies. The tests tagged bmv2 use the real Thrift service. */
class ThriftRegistersTest {
  // A strict binary reply to call 1, with an empty method name.
  private static final String REPLY = "80010002" + "00000000" + "00000001";

  private ServerSocket server;
  private ThriftRegisters registers;
  private Socket peer;

  @BeforeEach
  void connect() throws Exception {
    server = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"));
    registers = ThriftRegisters.connect("127.0.0.1", server.getLocalPort());
    peer = server.accept();
  }

  @AfterEach
  void close() throws IOException {
    registers.close();
    peer.close();
    server.close();
  }

  @Test
  void readsEveryCell() throws Exception {
    reply(REPLY + "0f0000" + "0a00000002" + "0000000000000007" + "7fffffffffffffff" + "00");
    assertThat(registers.read("r")).containsExactly(7, Long.MAX_VALUE);
    registers.close();
    assertThat(new String(peer.getInputStream().readAllBytes(), UTF_8))
        .contains("standard:bm_register_read_all")
        .endsWith("\b\0\1\0\0\0\0" + "\13\0\2\0\0\0\1r" + "\0");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        REPLY + "0c0001" + "08000100000001" + "0000",
        REPLY + "0f0000" + "0a7fffffff",
        REPLY + "0f0000" + "0a00000002" + "0000000000000007",
        "485454502f312e3120343030"
      })
  void aRefusalOrABrokenReplyNamesTheCallAndTheAddress(String bytes) throws Exception {
    reply(bytes);
    assertThatThrownBy(() -> registers.read("r"))
        .isInstanceOf(SwitchException.class)
        .hasMessageContaining("bm_register_read_all to 127.0.0.1:" + server.getLocalPort());
  }

  @Test
  void theClockOffsetComesFromTheTightestBracket() throws Exception {
    replyWithClocks(0);
    assertThat(registers.clockOffset()).contains(new ClockOffset(7_000_000_000L, 3000));
  }

  @Test
  void aClockThatIsSetWhileItIsReadGivesNoOffset() throws Exception {
    replyWithClocks(1000);
    assertThatThrownBy(registers::clockOffset).hasMessageContaining("was set while");
  }

  // The host's clock is 7 s ahead. Each call takes 50 us, except for two calls that take 2 us.
  private void replyWithClocks(long stepMicros) throws IOException {
    StringBuilder replies = new StringBuilder();
    long micros = 0;
    for (int call = 1; call <= 201; call++) {
      micros += call == 40 || call == 41 ? 2 : 50;
      long ahead = call % 2 == 1 ? 0 : 7_000_000 + (call > 100 ? stepMicros : 0);
      replies.append("8001000200000000%08x0a0000%016x00".formatted(call, micros + ahead));
    }
    reply(replies.toString());
  }

  private void reply(String hex) throws IOException {
    peer.getOutputStream().write(HexFormat.of().parseHex(hex));
    peer.shutdownOutput();
  }
}
