/**
 * Runs the ingress of a TNA program from what the compiler's front end emits. It knows the
 * constructs and externs that our programs use, refuses any other, and shares no code with the
 * twin.
 */
package io.p4pulse.interpreter;
