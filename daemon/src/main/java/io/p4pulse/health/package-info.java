/** The history of each prefix, and the findings that come of it, from a switch or a capture. */
package io.p4pulse.health;
