/** Reads and clears registers over bmv2's Thrift port, as its P4Runtime server cannot. */
package io.p4pulse.target.thrift;
