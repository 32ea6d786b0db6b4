/** Reads and clears registers over bmv2's Thrift port, because its P4Runtime server cannot. */
package io.p4pulse.target.thrift;
