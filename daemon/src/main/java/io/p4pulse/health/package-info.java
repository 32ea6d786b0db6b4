/**
 * The history of each prefix, and the findings. The exact engine and the decoders of a switch's
 * digests both report to a {@code Recorder}, which fills one-second summaries. The {@code Monitor}
 * stores those and has each {@code Detector} judge them.
 */
package io.p4pulse.health;
