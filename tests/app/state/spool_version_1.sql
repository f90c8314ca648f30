-- A spool as release 0.1.0 writes it. Such files are in vehicles: never edit this one. A new
-- format gets a file of its own, and this one must still open.
PRAGMA page_size = 4096;
PRAGMA application_id = 1329742925;
PRAGMA user_version = 1;
PRAGMA journal_mode = WAL;
CREATE TABLE messages (
  sequence INTEGER PRIMARY KEY AUTOINCREMENT,
  kind INTEGER NOT NULL,
  topic TEXT NOT NULL,
  payload TEXT NOT NULL,
  retained INTEGER NOT NULL);
CREATE INDEX lanes ON messages (kind = 0);
CREATE TABLE losses (
  alerts INTEGER NOT NULL, statuses INTEGER NOT NULL, telemetry INTEGER NOT NULL);
INSERT INTO losses VALUES (1, 2, 3);
INSERT INTO messages VALUES
  (41, 0, 'obdmon/van/telemetry', 'telemetry', 0),
  (42, 1, 'obdmon/van/status', 'status', 1),
  (45, 2, 'obdmon/van/alerts', 'alert', 0),
  (46, 3, 'obdmon/van/status', 'loss report', 0);
