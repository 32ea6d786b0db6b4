/**
 * The exact delay and loss between two captures, packet by packet, for {@code analyze --receiver}.
 */
package io.p4pulse.measure.link;
