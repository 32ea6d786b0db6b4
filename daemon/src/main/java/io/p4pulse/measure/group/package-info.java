/** The operator's named groups of prefixes, and histograms split by them. */
package io.p4pulse.measure.group;
