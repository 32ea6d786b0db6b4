package io.p4pulse.health;

import io.p4pulse.measure.RegisterNeed;
import java.util.List;
import java.util.stream.Stream;

/** The registers of v1model's health.p4 whose sizes come from the config. */
final class V1ModelRegisters {
  private static final List<String> DIRECTIONS =
      List.of(
          "owners",
          "highs",
          "acks",
          "states",
          "timed_starts",
          "timed_ends",
          "timed_ats",
          "seens",
          "usuals",
          "latests",
          "candidates");

  private V1ModelRegisters() {}

  static List<RegisterNeed> current(HealthSettings settings) {
    return needs(
        settings,
        List.of(
            "boundaries",
            "before_jumps",
            "timestamps",
            "timestamp_ats",
            "requests.keys",
            "requests.first_times",
            "requests.latest_times"),
        List.of(
            "requests.sampler.epochs",
            "requests.sampler.loads",
            "follow.owners",
            "follow.starts",
            "follow.holds",
            "follow.epochs",
            "follow.loads",
            "follow.suspicions",
            "follow.prefix_epochs",
            "follow.prefix_loads"));
  }

  /** The registers of a program that was built with an earlier release. */
  static List<RegisterNeed> earlier(HealthSettings settings) {
    return needs(
        settings,
        List.of("questions", "question_times", "sent.holes", "sent.hole_ends", "sent.hole_times"),
        List.of("requests.epochs", "requests.loads"));
  }

  private static List<RegisterNeed> needs(
      HealthSettings settings, List<String> bySlot, List<String> byBucket) {
    int slots = settings.enabled() ? settings.slots() : 0;
    int buckets = settings.enabled() ? settings.buckets() : 0;
    List<String> ofSamplers =
        Stream.of("packets", "troubles", "legs")
            .flatMap(sampler -> Stream.of(sampler + ".epochs", sampler + ".loads"))
            .toList();
    return Stream.of(
            RegisterNeed.of("health", DIRECTIONS, slots, "health.slots"),
            RegisterNeed.of("health", bySlot, slots, "health.slots"),
            RegisterNeed.of("health", ofSamplers, buckets, "health.buckets"),
            RegisterNeed.of("health", byBucket, buckets, "health.buckets"))
        .flatMap(List::stream)
        .toList();
  }
}
