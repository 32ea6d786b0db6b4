/** Seeded traffic with known delays, for the demo and the tests. */
package io.p4pulse.traffic;
