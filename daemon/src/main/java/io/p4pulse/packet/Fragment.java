package io.p4pulse.packet;

/**
 * Describes the innermost IP header of a frame that is marked as a fragment. Offsets are relative
 * to the start of the frame unless stated otherwise.
 */
public final class Fragment {
  /** Whether the frame contains an IP fragment. The other fields are valid only if it does. */
  public boolean isPresent;

  public boolean isIpv6;
  public int ipOffset;
  public int id;
  public int protocol;
  public boolean isLast;

  /** The offset at which the fragment's data start. They end at {@link #end}. */
  public int start;

  public int end;

  /** The offset of the fragment's data in the payload of the original packet, in bytes. */
  public int offset;

  Fragment() {}
}
