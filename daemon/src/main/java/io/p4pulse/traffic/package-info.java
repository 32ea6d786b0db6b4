/**
 * Generates traffic with known delays for the demo and the tests. The same seed always gives the
 * same traffic.
 */
package io.p4pulse.traffic;
