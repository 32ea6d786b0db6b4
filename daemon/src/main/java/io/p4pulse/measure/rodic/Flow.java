package io.p4pulse.measure.rodic;

import com.google.common.net.HostAndPort;
import io.p4pulse.measure.path.Filter;
import io.p4pulse.target.Match;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.Size;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One item of {@code rodic.flows}: this switch's part in counting a flow.
 *
 * @param position this switch's position on the path, counted from 1
 * @param dscp the DSCP of the flow's packets, which the last switch restores
 * @param hops one hop for each switch except the last
 * @param peer the agent of the switch before this one
 */
public record Flow(
    String name,
    @Min(1) int position,
    @Valid Filter filter,
    @Min(0) @Max(510) @Nullable Integer ingressPort,
    @Min(0) @Max(63) int dscp,
    @Size(min = 1, max = 7, message = "must list 1 to 7 hops") List<@Valid Hop> hops,
    @Nullable HostAndPort peer) {
  public Flow {
    hops = List.copyOf(hops);
  }

  public List<Match> key() {
    return filter.key(ingressPort);
  }

  boolean isFirst() {
    return position == 1;
  }

  public boolean isLast() {
    return position > hops.size();
  }

  Hop hopOut() {
    return hops.get(position - 1);
  }

  /** Returns the parameters that the switch at this position must have in its config. */
  Map<String, String> parametersAt(int place) {
    return Map.of(
        "position",
        Integer.toString(place),
        "filter",
        filter.text(),
        "dscp",
        Integer.toString(dscp),
        "hops",
        hops.stream()
            .map(hop -> "n " + hop.n() + ", t " + hop.t() + ", gamma " + hop.furthest())
            .collect(Collectors.joining("; ")));
  }
}
