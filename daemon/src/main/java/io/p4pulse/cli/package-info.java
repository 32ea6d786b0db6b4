/**
 * The command line: options, exit codes and terminal output, with one class for each command. The
 * commands delegate their work to other packages.
 */
package io.p4pulse.cli;
