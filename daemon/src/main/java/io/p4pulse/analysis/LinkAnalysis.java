package io.p4pulse.analysis;

import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.FrameSource;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.measure.link.ExactLink;
import io.p4pulse.measure.link.Passage;
import io.p4pulse.packet.FrameParser;
import io.p4pulse.snapshot.Report;
import io.p4pulse.softswitch.pipeline.Sighting;
import java.util.ArrayDeque;
import java.util.List;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Measures the one-way delay and the loss of a link. It reads the receiver's capture in step with
 * the sender's, and matches the packets of the two captures.
 */
final class LinkAnalysis implements AutoCloseable {
  // The first packets show how many bytes of each packet are present in both captures.
  private static final int LOOKAHEAD = 4096;
  // One unmatched packet in each capture and their address pair use less than 800 bytes in total.
  private static final int MAX_UNMATCHED = (int) Math.min(1 << 20, HeapShare.RECEIVER / 800);

  private final FrameSource reader;
  private final ExactLink link;
  private final Sighting.Reader sightings;
  private final Frame frame = new Frame();
  private final Queue<Sighting> sent = new ArrayDeque<>();
  private final Queue<Sighting> received = new ArrayDeque<>();
  private OptionalInt visibleBytes = OptionalInt.empty();
  private boolean hasEnded;
  private @Nullable CaptureException damage;
  private long unusable;

  /** Closing this object closes the receiver's frames. */
  LinkAnalysis(FrameSource reader, FrameParser parser, CopySettings copies)
      throws CaptureException {
    this.reader = reader;
    sightings = new Sighting.Reader(parser);
    link = new ExactLink(copies, MAX_UNMATCHED);
    while (received.size() < LOOKAHEAD && !hasEnded) {
      readReceived();
    }
    if (damage != null && !damage.followsUsablePackets()) {
      close();
      throw damage;
    }
  }

  void onSent(Frame sentFrame) {
    queue(sentFrame, sent);
    if (visibleBytes.isPresent() || sent.size() == LOOKAHEAD) {
      merge();
    }
  }

  Report finish() {
    merge();
    receiveBefore(Long.MAX_VALUE);
    return new Report(
        ExactLink.NAME, link.describe().with("unusable_frames", unusable), List.of(), List.of());
  }

  List<String> warnings() {
    return reader.warnings();
  }

  /** Returns the error that ended the receiver's capture early, or null if there was none. */
  @Nullable CaptureException damage() {
    return damage;
  }

  @Override
  public void close() {
    reader.close();
  }

  private void merge() {
    if (visibleBytes.isEmpty()) {
      visibleBytes =
          Stream.concat(sent.stream(), received.stream()).mapToInt(Sighting::visibleBytes).min();
    }
    while (!sent.isEmpty()) {
      Passage departure = passage(sent.remove());
      receiveBefore(departure.nanos());
      if (received.isEmpty()) {
        link.onSentAfterTheLastArrival(departure);
      } else {
        link.onSent(departure);
      }
    }
  }

  private void receiveBefore(long nanos) {
    while (!received.isEmpty() && received.element().time() < nanos) {
      link.onReceived(passage(received.remove()));
      while (received.isEmpty() && !hasEnded) {
        readReceived();
      }
    }
  }

  private void readReceived() {
    try {
      hasEnded = !reader.next(frame);
    } catch (CaptureException e) {
      damage = e;
      hasEnded = true;
    }
    if (!hasEnded) {
      queue(frame, received);
    }
  }

  private void queue(Frame from, Queue<Sighting> into) {
    Sighting sighting = sightings.read(from);
    if (sighting == null) {
      unusable++;
    } else {
      into.add(sighting);
    }
  }

  private Passage passage(Sighting sighting) {
    return new Passage(
        sighting.time(),
        sighting.id(visibleBytes.orElseThrow()),
        new Passage.Route(sighting.source(), sighting.destination()));
  }
}
