package io.p4pulse.history;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Splitter;
import com.google.common.collect.Streams;
import io.p4pulse.health.Archive;
import io.p4pulse.health.AutonomousSystem;
import io.p4pulse.health.Blame;
import io.p4pulse.health.Figure;
import io.p4pulse.health.FindingRecord;
import io.p4pulse.health.IncidentRecord;
import io.p4pulse.health.Owner;
import io.p4pulse.health.Scope;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads and writes the tables of findings and incidents. */
record ProblemTables(Database database) {
  private static final long NANOS_PER_MICRO = 1000;
  private static final ObjectMapper JSON = new ObjectMapper();

  // A query returns at most this many rows, the latest first.
  private static final int MAX_ROWS = 20_000;
  private static final String IN_RANGE =
      "(ongoing OR last_sign_us / 1000000 >= ?) AND since_us / 1000000 < ? ORDER BY since_us DESC"
          + " LIMIT "
          + MAX_ROWS;

  void save(Archive.Contents contents) throws SQLException {
    database.executeForEach(
        "INSERT OR REPLACE INTO findings VALUES (" + Database.placeholders(19) + ")",
        contents.findings(),
        ProblemTables::valuesOf);
    database.executeForEach(
        "INSERT OR REPLACE INTO incidents VALUES (" + Database.placeholders(16) + ")",
        contents.incidents(),
        ProblemTables::valuesOf);
    for (Map.Entry<String, String> joined : contents.joinedIncidents().entrySet()) {
      database.execute(
          "UPDATE findings SET incident = ? WHERE incident = ?",
          joined.getValue(),
          joined.getKey());
      database.execute("DELETE FROM incidents WHERE id = ?", joined.getKey());
    }
  }

  List<FindingRecord> findings(long from, long to) throws SQLException {
    return findings(IN_RANGE, from, to);
  }

  List<IncidentRecord> incidents(long from, long to) throws SQLException {
    return incidents(IN_RANGE, from, to);
  }

  /**
   * Returns the open findings, and the given number of findings that ended last. The oldest come
   * first.
   */
  List<FindingRecord> latestFindings(int ended) throws SQLException {
    return findings(
        "ongoing OR id IN (SELECT id FROM findings WHERE NOT ongoing ORDER BY last_sign_us DESC"
            + " LIMIT ?) ORDER BY last_sign_us",
        ended);
  }

  List<IncidentRecord> latestIncidents(int ended) throws SQLException {
    return incidents(
        "ongoing OR alerting OR id IN (SELECT id FROM incidents WHERE NOT ongoing ORDER BY"
            + " last_sign_us DESC LIMIT ?) ORDER BY last_sign_us",
        ended);
  }

  private List<FindingRecord> findings(String condition, Object... values) throws SQLException {
    return database.query(
        "SELECT * FROM findings WHERE " + condition, ProblemTables::finding, values);
  }

  private List<IncidentRecord> incidents(String condition, Object... values) throws SQLException {
    return database.query(
        "SELECT *, (SELECT group_concat(id) FROM findings WHERE incident = incidents.id) AS members"
            + " FROM incidents WHERE "
            + condition,
        ProblemTables::incident,
        values);
  }

  private static @Nullable Object[] valuesOf(FindingRecord finding) {
    Network host = finding.host();
    AutonomousSystem system = finding.owner().system();
    return new @Nullable Object[] {
      finding.id(),
      finding.kind(),
      finding.prefix().text(),
      host == null ? null : Network.format(host.address()),
      finding.owner().name(),
      system == null ? null : system.number(),
      system == null ? null : system.organisation(),
      finding.blame().key(),
      finding.since() / NANOS_PER_MICRO,
      finding.lastSign() / NANOS_PER_MICRO,
      finding.isOpen(),
      finding.figure().value(),
      finding.figure().unit().key(),
      finding.summary(),
      finding.advice(),
      finding.signs(),
      JSON.valueToTree(finding.evidence().fields()).toString(),
      JSON.valueToTree(finding.examples().stream().map(Document::fields).toList()).toString(),
      finding.incident()
    };
  }

  private static @Nullable Object[] valuesOf(IncidentRecord incident) {
    AutonomousSystem system = incident.owner().system();
    return new @Nullable Object[] {
      incident.id(),
      incident.kind(),
      incident.scope().type().key(),
      incident.scope().value(),
      incident.owner().name(),
      system == null ? null : system.number(),
      system == null ? null : system.organisation(),
      incident.blame().key(),
      incident.since() / NANOS_PER_MICRO,
      incident.lastSign() / NANOS_PER_MICRO,
      incident.isOngoing(),
      incident.figure().value(),
      incident.figure().unit().key(),
      incident.summary(),
      incident.isAlerting(),
      incident.prefixes()
    };
  }

  private static FindingRecord finding(ResultSet row) throws SQLException {
    String host = row.getString("host");
    return new FindingRecord(
        row.getString("id"),
        row.getString("kind"),
        Network.parse(row.getString("prefix")),
        host == null ? null : Network.parse(host),
        owner(row),
        constant(Blame.class, row.getString("blame")),
        row.getLong("since_us") * NANOS_PER_MICRO,
        row.getLong("last_sign_us") * NANOS_PER_MICRO,
        row.getBoolean("ongoing"),
        row.getLong("signs"),
        figure(row),
        row.getString("summary"),
        row.getString("advice"),
        document(parse(row.getString("evidence"))),
        Streams.stream(parse(row.getString("examples"))).map(ProblemTables::document).toList(),
        row.getString("incident"));
  }

  private static IncidentRecord incident(ResultSet row) throws SQLException {
    return new IncidentRecord(
        row.getString("id"),
        row.getString("kind"),
        new Scope(constant(Scope.Type.class, row.getString("scope_type")), row.getString("scope")),
        owner(row),
        constant(Blame.class, row.getString("blame")),
        row.getLong("since_us") * NANOS_PER_MICRO,
        row.getLong("last_sign_us") * NANOS_PER_MICRO,
        row.getBoolean("ongoing"),
        row.getBoolean("alerting"),
        row.getLong("prefixes"),
        figure(row),
        row.getString("summary"),
        Splitter.on(',')
            .omitEmptyStrings()
            .splitToList(Objects.toString(row.getString("members"), "")));
  }

  private static Owner owner(ResultSet row) throws SQLException {
    return new Owner(
        row.getString("name"),
        row.getObject("asn") == null
            ? null
            : new AutonomousSystem(row.getLong("asn"), row.getString("as_name")));
  }

  private static Figure figure(ResultSet row) throws SQLException {
    return new Figure(row.getDouble("figure"), constant(Figure.Unit.class, row.getString("unit")));
  }

  private static <T extends Enum<T>> T constant(Class<T> type, String key) {
    return Enum.valueOf(type, key.toUpperCase(Locale.ROOT));
  }

  private static JsonNode parse(String json) {
    try {
      return JSON.readTree(json);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException("a finding holds invalid JSON", e);
    }
  }

  private static Document document(JsonNode object) {
    Document.Builder fields = Document.builder();
    for (Map.Entry<String, JsonNode> field : object.properties()) {
      JsonNode value = field.getValue();
      if (value.isIntegralNumber()) {
        fields.with(field.getKey(), value.longValue());
      } else {
        fields.with(field.getKey(), value.isNumber() ? value.numberValue() : value.asText());
      }
    }
    return fields.build();
  }
}
