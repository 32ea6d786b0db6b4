package io.p4pulse.health;

/** The sum of some {@link Sign}s of one kind. Times are in nanoseconds. */
final class Signs {
  long count;

  /** The requests or connections that went well between the first sign and the last. */
  long successes;

  long ongoing;
  long first = Long.MAX_VALUE;
  long last = Long.MIN_VALUE;
  long longest;
  long totalDuration;
  long byIcmp;
  long repeated;
  long refusals;
  long weak;

  /** The size in bytes, and the base RTT, from the latest sign that had one; 0 if none had. */
  int bytes;

  long latestBaseRtt;

  final Majority<Host> hosts = new Majority<>();
  final Majority<Integer> ports = new Majority<>();

  private long totalBaseRtt;
  private long atServers;
  private long atClients;

  void add(Sign sign) {
    count += sign.count;
    ongoing += sign.ongoing;
    first = Math.min(first, sign.since);
    last = Math.max(last, sign.time);
    longest = Math.max(longest, sign.duration);
    totalDuration += sign.addedDuration;
    totalBaseRtt += sign.baseRtt;
    byIcmp += sign.isByIcmp ? 1 : 0;
    repeated += sign.isRepeated ? 1 : 0;
    refusals += sign.isRefusal ? 1 : 0;
    weak += sign.isWeak ? 1 : 0;
    latestBaseRtt = sign.baseRtt == 0 ? latestBaseRtt : sign.baseRtt;
    bytes = sign.bytes == 0 ? bytes : sign.bytes;
    atServers += sign.blame == Blame.SERVER ? 1 : 0;
    atClients += sign.blame == Blame.CLIENT ? 1 : 0;
    hosts.add(sign.host, 1);
    if (sign.port != 0) {
      ports.add(sign.port, 1);
    }
  }

  void addAll(Signs others) {
    count += others.count;
    successes += others.successes;
    ongoing += others.ongoing;
    first = Math.min(first, others.first);
    last = Math.max(last, others.last);
    longest = Math.max(longest, others.longest);
    totalDuration += others.totalDuration;
    totalBaseRtt += others.totalBaseRtt;
    byIcmp += others.byIcmp;
    repeated += others.repeated;
    refusals += others.refusals;
    weak += others.weak;
    latestBaseRtt = others.latestBaseRtt == 0 ? latestBaseRtt : others.latestBaseRtt;
    bytes = others.bytes == 0 ? bytes : others.bytes;
    atServers += others.atServers;
    atClients += others.atClients;
    hosts.addAll(others.hosts);
    ports.addAll(others.ports);
  }

  Signs copy() {
    Signs copy = new Signs();
    copy.addAll(this);
    return copy;
  }

  /** The occurrences and the successes together. */
  long trials() {
    return count + successes;
  }

  long span() {
    return last - first;
  }

  long meanDuration() {
    return totalDuration / Math.max(1, count);
  }

  long meanBaseRtt() {
    return totalBaseRtt / Math.max(1, count);
  }

  Blame blame() {
    if (atServers + atClients == 0) {
      return Blame.NETWORK;
    }
    return atServers >= atClients ? Blame.SERVER : Blame.CLIENT;
  }
}
