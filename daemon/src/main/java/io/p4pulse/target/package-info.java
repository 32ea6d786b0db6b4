/**
 * A switch as measurements see it: tables, registers and digests by name. Each package below speaks
 * one protocol.
 */
package io.p4pulse.target;
