/**
 * Measures the one-way delay and loss of a link with FineComb.
 *
 * <p>Sync packets divide the traffic into intervals. In each interval, both ends hash the packets
 * into buckets, and each bucket sums its packets' timestamps and hashes (here called digests). The
 * receiver's agent compares the sums. A bucket is useful if it holds the same packets at both ends,
 * because the difference of its timestamp sums is then the total delay of those packets. The
 * receiver also keeps the first and last packets of each interval in a stash, so that a packet that
 * was reordered across a sync packet can be moved back to its own interval.
 */
package io.p4pulse.measure.finecomb;
