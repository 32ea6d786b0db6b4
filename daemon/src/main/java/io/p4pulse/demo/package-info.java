/**
 * The demo: three software switches in a row under generated traffic, and the truth to set beside
 * their estimates.
 */
package io.p4pulse.demo;
