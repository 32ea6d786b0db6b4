/**
 * A switch as the measurements see it: tables, registers and digests, accessed by name. The
 * subpackages implement this interface for each protocol and architecture.
 */
package io.p4pulse.target;
