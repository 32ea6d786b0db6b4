/**
 * The one-way delay and loss of a link, by FineComb: both ends sum their packets' times in buckets,
 * and the receiver's agent compares the sums.
 */
package io.p4pulse.measure.finecomb;
