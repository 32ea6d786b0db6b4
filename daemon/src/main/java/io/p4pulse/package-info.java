/** Small utilities that every package of p4pulse may use. */
package io.p4pulse;
