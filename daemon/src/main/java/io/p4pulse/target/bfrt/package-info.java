/** The client of Tofino's driver, over BfRt. */
package io.p4pulse.target.bfrt;
