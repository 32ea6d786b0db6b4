package io.p4pulse.softswitch.tna;

import java.nio.ByteBuffer;

/** A reflected 32-bit CRC over big-endian fields; the twin of hash.p4. */
final class Crc {
  static final Crc IEEE = new Crc(0x04c11db7);
  static final Crc CASTAGNOLI = new Crc(0x1edc6f41);
  static final Crc KOOPMAN = new Crc(0x741b8cd7);
  static final Crc AIXM = new Crc(0x814141ab);
  static final Crc BASE91 = new Crc(0xa833982b);

  private final int[] remainders = new int[256];

  private Crc(int polynomial) {
    for (int value = 0; value < remainders.length; value++) {
      int remainder = value;
      for (int bit = 0; bit < Byte.SIZE; bit++) {
        remainder = remainder >>> 1 ^ (remainder & 1) * Integer.reverse(polynomial);
      }
      remainders[value] = remainder;
    }
  }

  int of(int... words) {
    return of(ByteBuffer.allocate(words.length * Integer.BYTES), words);
  }

  /** Appends the words to the buffer, and returns the CRC of the buffer's contents. */
  int of(ByteBuffer bytes, int... words) {
    for (int word : words) {
      bytes.putInt(word);
    }
    int crc = -1;
    for (int at = 0; at < bytes.position(); at++) {
      crc = crc >>> Byte.SIZE ^ remainders[(crc ^ bytes.get(at)) & 0xff];
    }
    return ~crc;
  }
}
