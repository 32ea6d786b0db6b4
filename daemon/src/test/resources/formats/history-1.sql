PRAGMA application_id = 1882484844;
PRAGMA user_version = 1;
CREATE TABLE incidents (
  id TEXT PRIMARY KEY, kind TEXT NOT NULL, scope_type TEXT NOT NULL, scope TEXT NOT NULL,
  name TEXT, asn INTEGER, as_name TEXT, blame TEXT NOT NULL,
  since_us INTEGER NOT NULL, last_sign_us INTEGER NOT NULL, ongoing INTEGER NOT NULL,
  figure REAL NOT NULL, unit TEXT NOT NULL, summary TEXT NOT NULL,
  alerting INTEGER NOT NULL, prefixes INTEGER NOT NULL
);
INSERT INTO incidents VALUES('i100.64.1.0/24@1699920100','loss','prefix','100.64.1.0/24','Müller''); DROP TABLE findings; --',4200000000,'Example','network',1699920100000000,1699920200000000,1,0.040000000000000000832,'ratio','4% packet loss between this monitor and 100.64.1.0/24: 40 of 1,000 segments towards it were retransmitted',1,1);
CREATE TABLE findings (
  id TEXT PRIMARY KEY, kind TEXT NOT NULL, prefix TEXT NOT NULL, host TEXT,
  name TEXT, asn INTEGER, as_name TEXT, blame TEXT NOT NULL,
  since_us INTEGER NOT NULL, last_sign_us INTEGER NOT NULL, ongoing INTEGER NOT NULL,
  figure REAL NOT NULL, unit TEXT NOT NULL, summary TEXT NOT NULL,
  advice TEXT NOT NULL, signs INTEGER NOT NULL, evidence TEXT NOT NULL, examples TEXT NOT NULL,
  incident TEXT NOT NULL
);
INSERT INTO findings VALUES('100.64.1.0/24@1699920100','loss','100.64.1.0/24',NULL,'Müller''); DROP TABLE findings; --',4200000000,'Example','network',1699920100000000,1699920200000000,1,0.040000000000000000832,'ratio','4% packet loss between this monitor and 100.64.1.0/24: 40 of 1,000 segments towards it were retransmitted','Check the links.',40,'{"lost_towards":40,"share":0.04}','[{"client":"10.0.0.1","client_port":40000,"filter":"ip.addr==10.0.0.1 && tcp.port==40000"},{"client":"10.0.0.1","client_port":40000,"filter":"ip.addr==10.0.0.1 && tcp.port==40000"},{"client":"10.0.0.1","client_port":40000,"filter":"ip.addr==10.0.0.1 && tcp.port==40000"}]','i100.64.1.0/24@1699920100');
CREATE TABLE prefixes (id INTEGER PRIMARY KEY, prefix TEXT NOT NULL UNIQUE);
INSERT INTO prefixes VALUES(0,'all');
INSERT INTO prefixes VALUES(1,'100.64.1.0/24');
CREATE TABLE points (
  start INTEGER NOT NULL, prefix_id INTEGER NOT NULL, seconds INTEGER NOT NULL,
  rtt_us INTEGER, rtt_p95_us INTEGER, samples INTEGER NOT NULL DEFAULT 0, packets INTEGER NOT NULL DEFAULT 0, segments INTEGER NOT NULL DEFAULT 0, retransmitted INTEGER NOT NULL DEFAULT 0, reordered INTEGER NOT NULL DEFAULT 0, requests INTEGER NOT NULL DEFAULT 0, unanswered INTEGER NOT NULL DEFAULT 0, dns_failures INTEGER NOT NULL DEFAULT 0, mtu_failures INTEGER NOT NULL DEFAULT 0, queued_seconds INTEGER NOT NULL DEFAULT 0, refused INTEGER NOT NULL DEFAULT 0, resets INTEGER NOT NULL DEFAULT 0, slow_responses INTEGER NOT NULL DEFAULT 0, stalls INTEGER NOT NULL DEFAULT 0, zero_windows INTEGER NOT NULL DEFAULT 0, segments_towards INTEGER NOT NULL DEFAULT 0, lost_towards INTEGER NOT NULL DEFAULT 0, segments_from INTEGER NOT NULL DEFAULT 0, lost_from INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (start, prefix_id)
) WITHOUT ROWID;
INSERT INTO points VALUES(1699920100,1,5,25000,50000,1000,3000,1000,6,6,75,0,0,0,0,0,0,0,0,0,1000,6,1000,6);
CREATE TABLE baselines (key TEXT PRIMARY KEY, saved INTEGER NOT NULL, numbers BLOB NOT NULL) WITHOUT ROWID;
INSERT INTO baselines VALUES('100.64.1.0/24',1699920200,X'3ccccccd40400000');
CREATE TABLE progress (key TEXT PRIMARY KEY, time INTEGER NOT NULL) WITHOUT ROWID;
INSERT INTO progress VALUES('expired',1699920200);
INSERT INTO progress VALUES('latest data',1699920200);
CREATE INDEX findings_by_incident ON findings (incident);
CREATE VIEW history AS
  SELECT datetime(start, 'unixepoch') AS time, prefix, points.* FROM points JOIN prefixes ON id = prefix_id;
