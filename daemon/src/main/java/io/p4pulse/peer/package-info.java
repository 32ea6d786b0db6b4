/**
 * The gRPC calls between agents. The receiver of a link, or a downstream switch of a flow, calls
 * the agent of the previous switch.
 */
package io.p4pulse.peer;
