openapi: 3.1.0
info:
  title: p4pulse
  version: '1'
  description: >-
    Durations are in seconds. A figure for which there are no samples is omitted, and is never
    reported as 0. Later releases may add fields. The response of a measurement that is turned off
    has only the field enabled, and sometimes the field reason.
security: [{}, {token: []}]
paths:
  /api/v1/status:
    get:
      responses:
        '200':
          description: 'The state of the switch, the config and the SLAs, and the most recent errors.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Status'}}}
        '401': {$ref: '#/components/responses/NoToken'}
  /api/v1/verdict:
    get:
      parameters: [{$ref: '#/components/parameters/limit'}, {$ref: '#/components/parameters/prefix'},
        {$ref: '#/components/parameters/window'}, {$ref: '#/components/parameters/sort'},
        {$ref: '#/components/parameters/name'}, {$ref: '#/components/parameters/asn'},
        {$ref: '#/components/parameters/from'}, {$ref: '#/components/parameters/to'}]
      responses:
        '200':
          description: 'Whether the network is the cause of the problems, and what could not be measured.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Verdict'}}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/observations:
    get:
      parameters: [{$ref: '#/components/parameters/limit'}, {$ref: '#/components/parameters/prefix'},
        {$ref: '#/components/parameters/window'}, {$ref: '#/components/parameters/sort'},
        {$ref: '#/components/parameters/name'}, {$ref: '#/components/parameters/asn'},
        {$ref: '#/components/parameters/from'}, {$ref: '#/components/parameters/to'}]
      responses:
        '200':
          description: 'Problems that were too rare or too brief for a finding.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Observations'}}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/incidents:
    get:
      parameters: [{$ref: '#/components/parameters/limit'}, {$ref: '#/components/parameters/prefix'},
        {$ref: '#/components/parameters/window'}, {$ref: '#/components/parameters/sort'},
        {$ref: '#/components/parameters/name'}, {$ref: '#/components/parameters/asn'},
        {$ref: '#/components/parameters/from'}, {$ref: '#/components/parameters/to'}]
      responses:
        '200':
          description: 'Incidents. An incident joins the findings that have the same cause.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Incidents'}}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/findings:
    get:
      parameters: [{$ref: '#/components/parameters/limit'}, {$ref: '#/components/parameters/prefix'},
        {$ref: '#/components/parameters/window'}, {$ref: '#/components/parameters/sort'},
        {$ref: '#/components/parameters/name'}, {$ref: '#/components/parameters/asn'},
        {$ref: '#/components/parameters/from'}, {$ref: '#/components/parameters/to'}]
      responses:
        '200':
          description: 'Findings. A finding is one kind of problem at one prefix or host, with its start time and its evidence.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Findings'}}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/network_rtt:
    get:
      parameters: [{$ref: '#/components/parameters/limit'}, {$ref: '#/components/parameters/prefix'},
        {$ref: '#/components/parameters/window'}, {$ref: '#/components/parameters/sort'},
        {$ref: '#/components/parameters/name'}, {$ref: '#/components/parameters/asn'},
        {$ref: '#/components/parameters/from'}, {$ref: '#/components/parameters/to'}]
      responses:
        '200':
          description: 'The network RTT, which is the round-trip time between the two ends of a connection, without the time that the ends themselves wait.'
          content: {application/json: {schema: {$ref: '#/components/schemas/NetworkRtt'}}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/prefixes:
    get:
      parameters: [{$ref: '#/components/parameters/limit'}, {$ref: '#/components/parameters/prefix'},
        {$ref: '#/components/parameters/window'}, {$ref: '#/components/parameters/sort'},
        {$ref: '#/components/parameters/name'}, {$ref: '#/components/parameters/asn'},
        {$ref: '#/components/parameters/from'}, {$ref: '#/components/parameters/to'}]
      responses:
        '200':
          description: 'The RTT and the packet and problem counters of each prefix.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Prefixes'}}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/history:
    get:
      parameters: [{$ref: '#/components/parameters/limit'}, {$ref: '#/components/parameters/prefix'},
        {$ref: '#/components/parameters/window'}, {$ref: '#/components/parameters/sort'},
        {$ref: '#/components/parameters/name'}, {$ref: '#/components/parameters/asn'},
        {$ref: '#/components/parameters/from'}, {$ref: '#/components/parameters/to'}]
      responses:
        '200':
          description: 'The RTT and the packet and problem counters over time.'
          content: {application/json: {schema: {$ref: '#/components/schemas/History'}}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/servers:
    get:
      parameters: [{$ref: '#/components/parameters/limit'}, {$ref: '#/components/parameters/prefix'},
        {$ref: '#/components/parameters/window'}, {$ref: '#/components/parameters/sort'},
        {$ref: '#/components/parameters/name'}, {$ref: '#/components/parameters/asn'},
        {$ref: '#/components/parameters/from'}, {$ref: '#/components/parameters/to'}]
      responses:
        '200':
          description: 'The totals of the TCP connections to each server address and port.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Servers'}}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401': {$ref: '#/components/responses/NoToken'}
        '404': {$ref: '#/components/responses/NotExact'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/connections:
    get:
      parameters: [{$ref: '#/components/parameters/limit'}, {$ref: '#/components/parameters/prefix'},
        {$ref: '#/components/parameters/window'}, {$ref: '#/components/parameters/sort'},
        {$ref: '#/components/parameters/name'}, {$ref: '#/components/parameters/asn'},
        {$ref: '#/components/parameters/from'}, {$ref: '#/components/parameters/to'}]
      responses:
        '200':
          description: 'The TCP connections, both open and closed.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Connections'}}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401': {$ref: '#/components/responses/NoToken'}
        '404': {$ref: '#/components/responses/NotExact'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/health:
    get:
      responses:
        '200':
          description: 'Counters that show how complete the findings and the lists are.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Health'}}}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/rtt:
    get:
      parameters: [{$ref: '#/components/parameters/limit'}, {$ref: '#/components/parameters/prefix'}]
      responses:
        '200':
          description: 'The distribution of the TCP round-trip time, and the prefixes that have slow samples.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Rtt'}}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/delay:
    get:
      responses:
        '200':
          description: 'Unbiased estimates of the delay between a request and its response, for each pair type (a kind of request and response, such as DNS).'
          content: {application/json: {schema: {type: object, additionalProperties: {$ref: '#/components/schemas/Pair'}}}}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/recent_delays:
    get:
      responses:
        '200':
          description: 'The delay samples that were added since the oldest request to this route in the last minute.'
          content: {application/json: {schema: {$ref: '#/components/schemas/RecentDelays'}}}
        '401': {$ref: '#/components/responses/NoToken'}
  /api/v1/quic:
    get:
      responses:
        '200':
          description: 'The QUIC round-trip time, measured from the spin bit.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Quic'}}}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/reordering:
    get:
      parameters: [{$ref: '#/components/parameters/limit'}, {$ref: '#/components/parameters/prefix'}]
      responses:
        '200':
          description: 'The prefixes with many out-of-order packets.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Reordering'}}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/links:
    get:
      responses:
        '200':
          description: 'The one-way delay and the packet loss of each link between two switches.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Links'}}}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/flows:
    get:
      responses:
        '200':
          description: 'The packet count and the packet loss of each configured flow along its path of switches.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Flows'}}}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/packets:
    get:
      responses:
        '200':
          description: 'The number of frames that were measured, ignored and skipped, with the reasons.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Packets'}}}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/tunnels:
    get:
      responses:
        '200':
          description: 'The number of encapsulated frames, by type of tunnel.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Tunnels'}}}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/copies:
    get:
      responses:
        '200':
          description: 'The number of duplicate packets that a mirror port delivered.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Copies'}}}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /api/v1/guard:
    get:
      responses:
        '200':
          description: 'Counters of the guard, which recognises retransmissions so that they give no false RTT samples.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Guard'}}}
        '401': {$ref: '#/components/responses/NoToken'}
        '503': {$ref: '#/components/responses/NotRead'}
  /metrics:
    get:
      responses:
        '200':
          description: The metrics in the Prometheus text format, or as OpenMetrics if the Accept header prefers that.
          content: {text/plain: {}, application/openmetrics-text: {}}
        '401': {$ref: '#/components/responses/NoToken'}
  /-/healthy:
    get:
      security: []
      responses:
        '200': {description: The process is running and answers HTTP requests., content: {text/plain: {}}}
  /-/ready:
    get:
      security: []
      responses:
        '200': {description: The switch is up., content: {text/plain: {}}}
        '503': {description: 'The switch is down, this agent is a backup, or the input has ended.', content: {text/plain: {}}}
  /-/reload:
    post:
      responses:
        '200':
          description: The config was reloaded and is in effect.
          content: {application/json: {schema: {$ref: '#/components/schemas/Reloaded'}}}
        '401': {$ref: '#/components/responses/NoToken'}
        '403': {$ref: '#/components/responses/OffLoopback'}
        '409': {$ref: '#/components/responses/NoFile'}
        '500': {$ref: '#/components/responses/Refused'}
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Required if http.token_file is set.}
  parameters:
    limit: {name: limit, in: query, description: The maximum number of rows in each list., schema: {type: integer, minimum: 0}}
    prefix: {name: prefix, in: query, description: Returns only the rows that overlap this prefix or address., schema: {type: string}}
    window: {name: window, in: query, description: 'How far back to look, such as 10m.', schema: {type: string}}
    name: {name: name, in: query, description: Returns only the rows that have this name in the config keys groups or names., schema: {type: string}}
    asn: {name: asn, in: query, description: 'Returns only the rows of this autonomous system, such as 64500 or AS64500.', schema: {type: string}}
    from: {name: from, in: query, description: 'The start of the time range, in RFC 3339 format or in seconds since 1970.', schema: {type: string}}
    to: {name: to, in: query, description: 'The end of the time range, in RFC 3339 format or in seconds since 1970.', schema: {type: string}}
    sort:
      name: sort
      in: query
      description: The figure to sort by, highest first. The values after unanswered need the exact engine.
      schema:
        type: string
        enum: [rtt, packets, retransmitted, reordered, unanswered, dns_failures, mtu_failures, queued_seconds,
          refused, resets, slow_responses, stalls, zero_windows]
  responses:
    Malformed:
      description: A parameter is malformed or repeated.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    NoToken:
      description: The token is missing or wrong.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    NotRead:
      description: The measurement has not been read yet.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    NotExact:
      description: This agent measures with a switch's program, and only the exact engine has this list.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    OffLoopback:
      description: The agent listens on an address other than loopback, and no token is configured.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    NoFile:
      description: The agent has no config file.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Refused:
      description: The reload failed, and the previous config is still in use.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
  schemas:
    Error:
      type: object
      properties:
        error: {type: string}
    Reloaded:
      type: object
      properties:
        reloaded: {type: boolean}
    Status:
      type: object
      properties:
        version: {type: string}
        engine: {type: string, enum: [exact, switch]}
        switch: {$ref: '#/components/schemas/Switch'}
        input: {$ref: '#/components/schemas/Input'}
        measurements: {type: object, additionalProperties: {$ref: '#/components/schemas/Availability'}}
        slas: {type: array, items: {$ref: '#/components/schemas/Sla'}}
        links: {$ref: '#/components/schemas/PathStatus'}
        flows: {$ref: '#/components/schemas/PathStatus'}
        digests: {$ref: '#/components/schemas/Digests'}
        config: {$ref: '#/components/schemas/Config'}
        state: {$ref: '#/components/schemas/State'}
        history: {$ref: '#/components/schemas/HistoryFile'}
        reports: {$ref: '#/components/schemas/Reports'}
        sizing: {type: array, items: {$ref: '#/components/schemas/Sizing'}}
        warnings: {type: array, items: {type: string}}
        blind_spots: {type: array, items: {$ref: '#/components/schemas/BlindSpot'}}
        recent_errors: {type: array, items: {$ref: '#/components/schemas/RecentError'}}
    Switch:
      type: object
      properties:
        kind: {type: string, enum: [software, bmv2, p4runtime, tofino]}
        address: {type: string}
        reason: {type: string}
        up: {type: boolean}
        backup: {type: boolean}
        access: {type: string, enum: [own, observe]}
        role: {type: string}
        missing: {type: array, items: {$ref: '#/components/schemas/Missing'}}
        warnings: {type: array, items: {type: string}}
        device_id: {type: integer}
        connections: {type: integer}
        outages: {type: integer}
        restarts: {type: integer}
        down_seconds: {type: number}
        last_poll: {type: string, format: date-time}
    Missing:
      type: object
      properties:
        what: {type: string, enum: [digests, tuning]}
        reason: {type: string}
        effect: {type: string}
    Input:
      type: object
      properties:
        source: {type: string}
        state: {type: string, enum: [waiting, reading, finished, failed]}
        up: {type: boolean}
        warnings: {type: array, items: {type: string}}
        stray_timestamps: {type: integer}
        clock_steps_forward: {type: integer}
        clock_steps_backward: {type: integer}
        restarts: {type: integer}
        kernel_drops: {type: integer}
    Kind:
      type: string
      enum: [delay_rise, loss, reordering, unanswered, queueing, stall, mtu, zero_window,
        slow_server, refused, reset, dns_failure]
    Owner:
      type: object
      properties:
        name: {type: string, description: The name from the config keys groups or names.}
        asn: {type: integer, description: The AS number from the database that asn_database names.}
        as_name: {type: string}
    Incidents: {type: array, items: {$ref: '#/components/schemas/Incident'}}
    Incident:
      type: object
      allOf: [{$ref: '#/components/schemas/Owner'}]
      properties:
        id: {type: string}
        kind: {$ref: '#/components/schemas/Kind'}
        scope: {type: string, description: 'What the incident affects: an address, a prefix, a name, an AS number, "local side" or "remote side".'}
        scope_type: {type: string, enum: [host, prefix, name, as, side]}
        blame: {type: string, enum: [network, server, client]}
        since: {type: string, format: date-time}
        until: {type: string, format: date-time}
        prefixes: {type: integer, description: The number of prefixes that are known to be affected.}
        findings: {type: array, items: {type: string}, description: The ids of the findings. The list is empty if only the combined evidence of several prefixes shows the problem.}
        summary: {type: string}
    HistoryFile:
      type: object
      properties:
        file: {type: string}
        problem: {type: string}
    Findings: {type: array, items: {$ref: '#/components/schemas/Finding'}}
    Finding:
      type: object
      allOf: [{$ref: '#/components/schemas/Owner'}]
      properties:
        id: {type: string, description: The id stays the same for the life of the finding.}
        kind: {$ref: '#/components/schemas/Kind'}
        prefix: {type: string, description: The prefix of the end on whose side of the monitor the problem lies.}
        host: {type: string, description: Present only if a single address accounts for the problem.}
        blame: {type: string, enum: [network, server, client]}
        advice: {type: string, description: What to check next.}
        since: {type: string, format: date-time}
        until: {type: string, format: date-time}
        summary: {type: string}
        evidence: {type: object, description: The figures behind the summary., additionalProperties: {type: number}}
        examples: {type: array, items: {$ref: '#/components/schemas/Example'}}
        incident: {type: string, description: The id of the incident that the finding belongs to.}
    Example:
      type: object
      description: An affected connection. If the switch did not report the ports, only the filter is present.
      properties:
        client: {type: string}
        client_port: {type: integer}
        server: {type: string}
        server_port: {type: integer}
        filter: {type: string, description: A display filter for Wireshark.}
    Observations: {type: array, items: {$ref: '#/components/schemas/Observation'}}
    Observation:
      type: object
      allOf: [{$ref: '#/components/schemas/Owner'}]
      properties:
        kind: {type: string, description: 'One of the kinds of finding, or "scan".'}
        host: {type: string}
        blame: {type: string, enum: [network, server, client]}
        count: {type: integer}
        since: {type: string, format: date-time}
        until: {type: string, format: date-time}
        summary: {type: string}
    Verdict:
      type: object
      properties:
        enabled: {type: boolean}
        reason: {type: string}
        answer: {type: string, enum: [network, server, client, none, unknown]}
        summary: {type: string}
        not_measured: {type: array, items: {type: string}}
        time_spent: {$ref: '#/components/schemas/Transfer'}
    Transfer:
      type: object
      description: >-
        The bytes of TCP data without retransmissions, and how the time was spent. The six fields from
        network_seconds to unknown_seconds add up to duration_seconds. For several connections,
        duration_seconds is the sum of their durations.
      properties:
        bytes: {type: integer}
        client_bytes: {type: integer}
        server_bytes: {type: integer}
        throughput_bits_per_second: {type: integer}
        duration_seconds: {type: number}
        network_seconds: {type: number}
        recovery_seconds: {type: number}
        server_seconds: {type: number}
        client_seconds: {type: number}
        window_seconds: {type: number}
        unknown_seconds: {type: number}
    NetworkRtt:
      type: object
      allOf: [{$ref: '#/components/schemas/Distribution'}]
      properties:
        enabled: {type: boolean}
        reason: {type: string}
        samples: {type: integer}
        one_leg_samples: {type: integer}
        unknown_leg_samples: {type: integer}
        local_side: {$ref: '#/components/schemas/LocalSide'}
    LocalSide:
      type: object
      properties:
        inferred: {type: boolean}
        prefixes: {type: array, items: {type: string}}
    Prefixes: {type: array, items: {$ref: '#/components/schemas/Prefix'}}
    Prefix:
      type: object
      description: >-
        rtt_seconds is the median RTT. packets (TCP packets) and segments (TCP segments with data)
        count both directions. retransmitted and reordered count the problems on the prefix's side of
        the monitor. requests counts the SYNs and DNS queries that were sent to the prefix.
      allOf: [{$ref: '#/components/schemas/Figures'}, {$ref: '#/components/schemas/Owner'}]
      properties:
        prefix: {type: string}
        local: {type: boolean}
    Servers: {type: array, items: {$ref: '#/components/schemas/Server'}}
    Server:
      type: object
      description: rtt_seconds is the mean of the network RTTs of the server's connections.
      allOf: [{$ref: '#/components/schemas/Figures'}, {$ref: '#/components/schemas/Transfer'}]
      properties:
        server: {type: string}
        server_port: {type: integer}
        connections: {type: integer}
    Connections: {type: array, items: {$ref: '#/components/schemas/Connection'}}
    Connection:
      type: object
      description: rtt_seconds is the connection's mean network RTT.
      allOf: [{$ref: '#/components/schemas/Figures'}, {$ref: '#/components/schemas/Transfer'}]
      properties:
        client: {type: string}
        client_port: {type: integer}
        server: {type: string}
        server_port: {type: integer}
        start: {type: string, format: date-time}
    History: {type: array, items: {$ref: '#/components/schemas/Point'}}
    Point:
      type: object
      allOf: [{$ref: '#/components/schemas/Figures'}]
      properties:
        time: {type: string, format: date-time}
        seconds: {type: integer}
    Figures:
      type: object
      properties:
        rtt_seconds: {type: number}
        rtt_p95_seconds: {type: number}
        samples: {type: integer}
        packets: {type: integer}
        segments: {type: integer}
        retransmitted: {type: integer}
        reordered: {type: integer}
        requests: {type: integer}
        unanswered: {type: integer}
        dns_failures: {type: integer}
        mtu_failures: {type: integer}
        queued_seconds: {type: integer}
        refused: {type: integer}
        resets: {type: integer}
        slow_responses: {type: integer}
        stalls: {type: integer}
        zero_windows: {type: integer}
        loss_share: {type: number, description: 'The share of lost segments in the direction that loses more.'}
    Health:
      type: object
      description: >-
        On a v1model switch, unfollowed_packets counts the TCP packets whose slot was held by another
        connection. blocked_packets counts the packets that could not be sampled because they had
        already caused another digest, which happens only with the program of an earlier release.
      properties:
        enabled: {type: boolean}
        reason: {type: string}
        problem: {type: string}
        reports_sent: {type: integer}
        reports_received: {type: integer}
        reports_lost: {type: integer}
        blocked_packets: {type: integer}
        unfollowed_packets: {type: integer}
        tracked_prefixes: {type: integer}
        evicted_prefixes: {type: integer}
        refused_reports: {type: integer}
        skipped_requests: {type: integer}
        dropped_findings: {type: integer}
        dropped_observations: {type: integer}
        skipped_host_samples: {type: integer}
        queries_answered_elsewhere: {type: integer}
        acks_of_new_data: {type: integer}
        acks_of_unseen_data: {type: integer}
        proven_retransmissions: {type: integer}
        malformed_options: {type: integer}
        matched_icmp_errors: {type: integer}
        unmatched_icmp_errors: {type: integer}
        malformed_icmp_errors: {type: integer}
        omitted_connections: {type: integer}
        omitted_servers: {type: integer}
        columns: {type: array, description: The counters that lists can be sorted by., items: {type: string}}
    Breach:
      type: object
      properties:
        since: {type: string, format: date-time}
        until: {type: string, format: date-time}
    BlindSpot:
      type: object
      properties:
        cause: {type: string, enum: [one_direction, tunnel, copies, snap_length, malformed, other_protocol]}
        advice: {type: string}
    Tunnels:
      type: object
      properties:
        enabled: {type: boolean}
        opened: {type: object, additionalProperties: {type: integer}}
        unopened_by_reason: {type: object, additionalProperties: {type: integer}}
        other_port: {type: integer}
    Availability:
      type: object
      properties:
        available: {type: boolean}
        reason: {type: string}
    PathStatus:
      type: object
      properties:
        faults: {type: array, items: {$ref: '#/components/schemas/Faults'}}
        refused_requests: {$ref: '#/components/schemas/Refusals'}
    Refusals:
      type: object
      properties:
        unknown_name: {type: integer}
        unequal_parameters: {type: integer}
        last_reason: {type: string}
    Faults:
      type: object
      properties:
        name: {type: string}
        problem: {type: string}
        last_problem: {type: string}
        skipped_intervals: {type: object, additionalProperties: {type: integer}}
        repeated_syncs: {type: integer}
        late_syncs: {type: integer}
        crowded_buckets: {type: integer}
        stash_overflows: {type: integer}
        restarts: {type: integer}
    Digests:
      type: object
      description: >-
        Digests are the messages that the switch's program sends to the agent. A digest is dropped if
        the agent's queue, which holds 65,536 digests, is full, or if the digest cannot be decoded.
      properties:
        received: {type: integer}
        dropped: {type: integer}
    Config:
      type: object
      properties:
        file: {type: string}
        reason: {type: string}
        reloads: {type: integer}
        last_reload_successful: {type: boolean}
        last_success: {type: string, format: date-time}
    State:
      type: object
      properties:
        file: {type: string}
        problem: {type: string}
        writing: {type: boolean}
        write_failures: {type: integer}
    Reports:
      type: object
      properties:
        written: {type: integer}
        dropped: {type: integer}
        problem: {type: string}
    Sizing:
      type: object
      properties:
        key: {type: string}
        verdict: {type: string, enum: [too_small, too_large]}
        advice: {type: string}
    Retunes:
      type: object
      properties:
        retunes: {type: integer}
        last_retune: {type: string}
    Fridge:
      type: object
      properties:
        slots: {type: integer}
        entry_probability: {type: number}
    RecentError:
      type: object
      properties:
        time: {type: string, format: date-time}
        message: {type: string}
    Distribution:
      type: object
      properties:
        mean_seconds: {type: number}
        min_seconds: {type: number}
        max_seconds: {type: number}
        effective_samples: {type: number}
        mean_low_seconds: {type: number}
        mean_high_seconds: {type: number}
        quantiles: {$ref: '#/components/schemas/Quantiles'}
        quantiles_low: {$ref: '#/components/schemas/Quantiles'}
        quantiles_high: {$ref: '#/components/schemas/Quantiles'}
        histogram: {type: array, items: {$ref: '#/components/schemas/Bin'}}
    RecentDelays:
      type: object
      description: >-
        If window_seconds is absent, there were no new samples, and the series hold the totals since
        the start.
      properties:
        window_seconds: {type: number}
        series: {type: array, items: {$ref: '#/components/schemas/RecentSeries'}}
    RecentSeries:
      type: object
      allOf: [{$ref: '#/components/schemas/Distribution'}]
      properties:
        name: {type: string}
        count: {type: number}
    Quantiles:
      type: object
      properties:
        '0.5': {type: number}
        '0.95': {type: number}
        '0.99': {type: number}
    Bin:
      type: object
      description: >-
        One bin of a histogram. Empty bins are not listed.
      properties:
        above_seconds: {type: number}
        up_to_seconds: {type: number}
        count: {type: number}
        squared_weights: {type: number}
    Listing:
      type: object
      description: >-
        matching_prefixes is the length of the list before the limit was applied.
      properties:
        matching_prefixes: {type: integer}
        tally: {$ref: '#/components/schemas/Tally'}
        not_narrowed: {type: string}
        ignored_parameters: {type: array, items: {type: string}}
    Tally:
      type: object
      properties:
        tracked_prefixes: {type: integer}
        evicted_prefixes: {type: integer}
        refused_reports: {type: integer}
    Rtt:
      type: object
      description: >-
        The prefixes are sorted by their number of slow samples. estimated_pairs is the number of
        samples that a table of unlimited capacity would have counted. In segments, ambiguous counts
        the retransmissions that the guard did not recognise, because it no longer had their state.
      allOf: [{$ref: '#/components/schemas/Distribution'}, {$ref: '#/components/schemas/Listing'}]
      properties:
        enabled: {type: boolean}
        samples: {type: integer}
        implausible_samples: {type: integer}
        stand_ins: {type: integer}
        estimated_pairs: {type: number}
        estimated_pairs_low: {type: number}
        estimated_pairs_high: {type: number}
        reclaimed_records: {type: integer}
        segments: {type: object, additionalProperties: {type: integer}}
        slow: {$ref: '#/components/schemas/Slow'}
        groups: {type: array, items: {$ref: '#/components/schemas/Group'}}
        prefixes: {type: array, items: {$ref: '#/components/schemas/SlowPrefix'}}
    Slow:
      type: object
      description: >-
        latest lists the last 100 slow samples, newest first. The time of a sample is when the agent
        received it. For a capture, it is the time of the next poll.
      properties:
        threshold_seconds: {type: number}
        samples: {type: integer}
        reports_received: {type: integer}
        reports_lost: {type: integer}
        latest: {type: array, items: {$ref: '#/components/schemas/SlowSample'}}
    Endpoints:
      type: object
      properties:
        sender: {type: string}
        receiver: {type: string}
        sender_port: {type: integer}
        receiver_port: {type: integer}
    SlowSample:
      type: object
      allOf: [{$ref: '#/components/schemas/Endpoints'}]
      properties:
        rtt_seconds: {type: number}
        time: {type: string, format: date-time}
    SlowPrefix:
      type: object
      properties:
        prefix: {type: string}
        slow_samples: {type: integer}
        mean_seconds: {type: number}
        max_seconds: {type: number}
    Group:
      type: object
      allOf: [{$ref: '#/components/schemas/Distribution'}]
      properties:
        name: {type: string}
        samples: {type: integer}
        estimated_pairs: {type: number}
        estimated_pairs_low: {type: number}
        estimated_pairs_high: {type: number}
        sla: {$ref: '#/components/schemas/Sla'}
    Sla:
      type: object
      description: >-
        samples and samples_over_limit count only the samples of the last window_seconds.
      properties:
        group: {type: string}
        state: {type: string, enum: [met, breached, no_samples]}
        quantile: {type: number}
        limit_seconds: {type: number}
        window_seconds: {type: number}
        samples: {type: integer}
        samples_over_limit: {type: integer}
        breaches: {type: integer}
        last_breach: {$ref: '#/components/schemas/Breach'}
    Pair:
      type: object
      allOf: [{$ref: '#/components/schemas/Distribution'}, {$ref: '#/components/schemas/Retunes'}]
      properties:
        fridges: {type: array, items: {$ref: '#/components/schemas/Fridge'}}
        estimated_pairs: {type: number}
        estimated_pairs_low: {type: number}
        estimated_pairs_high: {type: number}
        samples: {type: integer}
        requests: {type: integer}
        evicted_requests: {type: integer}
        repeated_requests: {type: integer}
        capped_samples: {type: integer}
        implausible_samples: {type: integer}
        combine: {type: string, enum: [pooled, inverse_variance]}
        groups: {type: array, items: {$ref: '#/components/schemas/Group'}}
    Quic:
      type: object
      allOf: [{$ref: '#/components/schemas/Distribution'}]
      properties:
        enabled: {type: boolean}
        samples: {type: integer}
        packets: {type: integer}
        packets_without_slot: {type: integer}
        unproven_edges: {type: integer}
        irregular_edges: {type: integer}
    Reordering:
      type: object
      allOf: [{$ref: '#/components/schemas/Listing'}, {$ref: '#/components/schemas/Retunes'}]
      properties:
        stretch: {type: integer}
        enabled: {type: boolean}
        method: {type: string, enum: [array, heavy_hitters, hybrid, exact]}
        definition: {type: integer}
        denominator: {type: string, enum: [sketch, reports, exact]}
        heavy_prefixes: {type: integer}
        forgotten_flows: {type: integer}
        packets: {type: integer}
        compared_packets: {type: integer}
        out_of_order_packets: {type: integer}
        records: {type: integer}
        reports_sent: {type: integer}
        reports_received: {type: integer}
        reports_lost: {type: integer}
        reports_from_scans: {type: integer}
        deferred_reports: {type: integer}
        matching_heavy_flows: {type: integer}
        prefixes: {type: array, items: {$ref: '#/components/schemas/ReorderedPrefix'}}
        heavy_flows: {type: array, items: {$ref: '#/components/schemas/HeavyFlow'}}
    ReorderedPrefix:
      type: object
      properties:
        prefix: {type: string}
        packets: {type: integer}
        out_of_order: {type: integer}
        share: {type: number}
        share_low: {type: number}
        share_high: {type: number}
    HeavyFlow:
      type: object
      description: >-
        A flow in the heavy-hitter table. packets and out_of_order count from the time when the flow
        entered the table, and estimated_packets is the table's estimate of the flow's size. Only the
        flows with packets in the window are listed, those with the most packets first.
      allOf: [{$ref: '#/components/schemas/Endpoints'}]
      properties:
        packets: {type: integer}
        out_of_order: {type: integer}
        estimated_packets: {type: integer}
    Packets:
      type: object
      properties:
        total: {type: integer}
        measured: {type: integer}
        ignored: {type: integer}
        skipped: {type: integer}
        ignored_by_reason: {type: object, additionalProperties: {type: integer}}
        skipped_by_reason: {type: object, additionalProperties: {type: integer}}
    Copies:
      type: object
      properties:
        enabled: {type: boolean}
        packets: {type: integer}
    Guard:
      type: object
      properties:
        enabled: {type: boolean}
        repeated_segments: {type: integer}
        tcp_packets: {type: integer}
        one_way_packets: {type: integer, description: Present only with the exact engine after its input has ended.}
        evicted_flows: {type: integer}
        unguarded_segments: {type: integer, description: Segments that were not timed because other flows held their slots.}
    Links:
      type: object
      allOf: [{$ref: '#/components/schemas/Retunes'}]
      properties:
        mode: {type: string, enum: [finecomb, lda]}
        interval_seconds: {type: number}
        banks: {type: array, items: {$ref: '#/components/schemas/Bank'}}
        clock: {$ref: '#/components/schemas/Clock'}
        links: {type: array, items: {$ref: '#/components/schemas/Link'}}
    Bank:
      type: object
      properties:
        sampling_probability: {type: number}
        buckets: {type: integer}
        stash: {type: integer}
    Clock:
      type: object
      properties:
        source: {type: string, enum: [config, switch, none]}
        offset_seconds: {type: number}
        uncertainty_seconds: {type: number}
    Link:
      type: object
      allOf: [{$ref: '#/components/schemas/Faults'}]
      properties:
        role: {type: string, enum: [sender, receiver]}
        peer: {type: string}
        asked_by_receiver: {type: boolean}
        delay_mean_seconds: {type: number}
        delay_mean_low_seconds: {type: number}
        delay_mean_high_seconds: {type: number}
        delay_stddev_seconds: {type: number}
        delay_stddev_low_seconds: {type: number}
        delay_stddev_high_seconds: {type: number}
        clock_uncertainty_seconds: {type: number}
        delay_samples: {type: integer}
        sent_packets: {type: integer}
        lost_packets: {type: integer}
        lost_packets_estimate: {type: integer}
        lost_packets_low: {type: integer}
        lost_packets_high: {type: integer}
        previous_interval: {$ref: '#/components/schemas/IntervalLoss'}
        intervals: {type: integer}
        samples: {type: integer}
    IntervalLoss:
      type: object
      properties:
        sent_packets: {type: integer}
        lost_packets: {type: integer}
        lost_packets_low: {type: integer}
        lost_packets_high: {type: integer}
    Flows:
      type: object
      properties:
        flows: {type: array, items: {$ref: '#/components/schemas/Flow'}}
    Flow:
      type: object
      description: >-
        Only the agent of the last switch on the flow's path reports the counts.
      properties:
        name: {type: string}
        state: {type: string}
        problem: {type: string}
        last_problem: {type: string}
        position: {type: integer}
        switches: {type: integer}
        tolerated_reordering_packets: {type: integer}
        restarts: {type: integer}
        packets: {type: integer}
        lost_packets: {type: integer}
        other_dscp_packets: {type: integer}
        group_size: {type: integer}
        shortfall_per_lost_packet: {type: number}
        closed_groups: {type: integer}
        lossy_groups: {type: integer}
        last_lossy_group: {$ref: '#/components/schemas/LossyGroup'}
    LossyGroup:
      type: object
      properties:
        number: {type: integer}
        lost_packets: {type: integer}
