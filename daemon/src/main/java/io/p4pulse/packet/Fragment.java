package io.p4pulse.packet;

/** The innermost layer of a frame that is an IP fragment. Offsets count from the frame's start. */
public final class Fragment {
  /** Whether the frame has such a layer, and the other fields hold anything. */
  public boolean isPresent;

  public boolean isIpv6;
  public int ipOffset;
  public int id;
  public int protocol;
  public boolean isLast;

  /** Where its data start and end in the frame. */
  public int start;

  public int end;

  /** Where they belong in the packet's payload. */
  public int offset;

  Fragment() {}
}
