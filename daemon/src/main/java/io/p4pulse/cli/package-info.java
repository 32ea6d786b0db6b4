/** Flags, exit codes and the terminal, with a file for each command. The work is done elsewhere. */
package io.p4pulse.cli;
