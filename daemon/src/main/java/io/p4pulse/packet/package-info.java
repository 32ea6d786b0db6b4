/**
 * Reads a frame's headers, through its tunnels. The twin and the exact engine share it, and it
 * equals the v1model program's parser bit for bit.
 */
package io.p4pulse.packet;
