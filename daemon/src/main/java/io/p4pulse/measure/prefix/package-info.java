/** Counts by prefix over a sliding window in bounded memory, and the lists made from them. */
package io.p4pulse.measure.prefix;
