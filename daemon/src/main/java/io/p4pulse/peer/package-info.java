/**
 * gRPC between agents: the receiver of a link, or a later switch of a flow, calls the one before
 * it.
 */
package io.p4pulse.peer;
