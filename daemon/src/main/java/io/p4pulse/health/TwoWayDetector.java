package io.p4pulse.health;

import io.p4pulse.snapshot.Document;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Detects that too many segments are lost or out of order, in the data that goes towards a prefix
 * or in the data that comes from it. Each direction is judged by itself.
 */
abstract class TwoWayDetector implements Detector {
  /**
   * How a kind of finding names its counts, and what it says.
   *
   * @param towardsName the name in the evidence of the events towards the prefix
   * @param sentence a format that takes the percentage, the subject, and a phrase such as "5 of 200
   *     segments towards it"
   * @param advice a format that takes the subject
   */
  record Wording(String towardsName, String fromName, String sentence, String advice) {}

  private record Shares(
      Wording wording, ShareDetector.@Nullable Share towards, ShareDetector.@Nullable Share from)
      implements Evidence {
    @Override
    public long lastSign() {
      return both().mapToLong(ShareDetector.Share::lastEvent).max().orElse(0);
    }

    @Override
    public long signs() {
      return both().mapToLong(ShareDetector.Share::events).sum();
    }

    @Override
    public Figure figure() {
      return Figure.share(signs(), both().mapToLong(ShareDetector.Share::trials).sum());
    }

    @Override
    public Document figures() {
      return figures(towards, wording.towardsName(), "segments_towards")
          .withAll(figures(from, wording.fromName(), "segments_from"));
    }

    @Override
    public String sentence(String subject) {
      String counts =
          Stream.concat(counts(towards, "towards"), counts(from, "from"))
              .collect(Collectors.joining(" and "));
      return wording.sentence().formatted(figure().text(), subject, counts);
    }

    @Override
    public String advice(String subject) {
      return wording.advice().formatted(subject);
    }

    @Override
    public @Nullable Host host() {
      List<@Nullable Host> hosts = both().map(ShareDetector.Share::host).distinct().toList();
      return hosts.size() == 1 ? hosts.get(0) : null;
    }

    private Stream<ShareDetector.Share> both() {
      return Stream.concat(Stream.ofNullable(towards), Stream.ofNullable(from));
    }

    private static Document figures(
        ShareDetector.@Nullable Share share, String eventsName, String trialsName) {
      return share == null
          ? Document.EMPTY
          : Document.EMPTY.with(eventsName, share.events()).with(trialsName, share.trials());
    }

    private static Stream<String> counts(ShareDetector.@Nullable Share share, String direction) {
      return share == null
          ? Stream.empty()
          : Stream.of(
              "%s of %s segments %s it"
                  .formatted(
                      Phrases.count(share.events()), Phrases.count(share.trials()), direction));
    }
  }

  private final Wording wording;
  private final ShareDetector towards = new ShareDetector();
  private final ShareDetector from = new ShareDetector();

  TwoWayDetector(Wording wording) {
    this.wording = wording;
  }

  abstract ShareDetector.Test testTowards();

  abstract ShareDetector.Test testFrom();

  @Override
  public final void onSign(Sign sign) {
    if (sign.count > 0) {
      (sign.isFromHost ? from : towards).onEventAt(sign.host);
    }
  }

  @Override
  public final void judge(Summary second, long now) {
    towards.judge(testTowards(), second, now);
    from.judge(testFrom(), second, now);
  }

  @Override
  public final OptionalLong openSince() {
    return Detector.earlier(towards.openSince(), from.openSince());
  }

  @Override
  public final Evidence evidence(long since) {
    return new Shares(
        wording,
        towards.share().isSince(since) ? towards.share() : null,
        from.share().isSince(since) ? from.share() : null);
  }
}
