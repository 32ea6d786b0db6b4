/** Findings, incidents and histories on disk, in SQLite. */
package io.p4pulse.history;
