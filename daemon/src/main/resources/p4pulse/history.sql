-- Version 1 of history.db. docs/history.md explains the columns.
CREATE TABLE incidents (
  id TEXT PRIMARY KEY, kind TEXT NOT NULL, scope_type TEXT NOT NULL, scope TEXT NOT NULL,
  name TEXT, asn INTEGER, as_name TEXT, blame TEXT NOT NULL,
  since_us INTEGER NOT NULL, last_sign_us INTEGER NOT NULL, ongoing INTEGER NOT NULL,
  figure REAL NOT NULL, unit TEXT NOT NULL, summary TEXT NOT NULL,
  alerting INTEGER NOT NULL, prefixes INTEGER NOT NULL
);
CREATE TABLE findings (
  id TEXT PRIMARY KEY, kind TEXT NOT NULL, prefix TEXT NOT NULL, host TEXT,
  name TEXT, asn INTEGER, as_name TEXT, blame TEXT NOT NULL,
  since_us INTEGER NOT NULL, last_sign_us INTEGER NOT NULL, ongoing INTEGER NOT NULL,
  figure REAL NOT NULL, unit TEXT NOT NULL, summary TEXT NOT NULL,
  advice TEXT NOT NULL, signs INTEGER NOT NULL, evidence TEXT NOT NULL, examples TEXT NOT NULL,
  incident TEXT NOT NULL
);
CREATE INDEX findings_by_incident ON findings (incident);
CREATE TABLE prefixes (id INTEGER PRIMARY KEY, prefix TEXT NOT NULL UNIQUE);
INSERT INTO prefixes VALUES (0, 'all');
-- p4pulse adds a column for each of its counters. The key keeps all writes at the end of the table.
CREATE TABLE points (
  start INTEGER NOT NULL, prefix_id INTEGER NOT NULL, seconds INTEGER NOT NULL,
  rtt_us INTEGER, rtt_p95_us INTEGER,
  PRIMARY KEY (start, prefix_id)
) WITHOUT ROWID;
CREATE VIEW history AS
  SELECT datetime(start, 'unixepoch') AS time, prefix, points.* FROM points JOIN prefixes ON id = prefix_id;
CREATE TABLE baselines (key TEXT PRIMARY KEY, saved INTEGER NOT NULL, numbers BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE progress (key TEXT PRIMARY KEY, time INTEGER NOT NULL) WITHOUT ROWID;
