/**
 * Parses the headers of a frame, including those inside tunnels. The software switch and the exact
 * engine share this parser. In the software switch, it gives exactly the same results as the parser
 * of the v1model P4 program.
 */
package io.p4pulse.packet;
