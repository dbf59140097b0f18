-- From the views of attributes to one table for each kind of object that a question reads.
-- Each is clustered on the key by which it is searched, so it is its own covering index.
-- A blank line ends what belongs to one table.

CREATE TABLE view(id INTEGER PRIMARY KEY, product_id TEXT, name TEXT);
INSERT INTO view
SELECT f.id, coalesce(i.value, ''), coalesce(n.value, '') FROM mim_formation f
LEFT JOIN mim_of_product p ON p.id = f.value
LEFT JOIN mim_product_id i ON i.id = p.value
LEFT JOIN mim_product_name n ON n.id = p.value;

CREATE TABLE usage(parent INTEGER, id INTEGER, child INTEGER, quantity REAL,
    PRIMARY KEY (parent, id)) WITHOUT ROWID;
INSERT INTO usage
SELECT p.value, p.id, c.value, coalesce(m.value, 1) FROM mim_parent p
CROSS JOIN mim_child c ON c.id = p.id
LEFT JOIN mim_quantity q ON q.id = p.id
LEFT JOIN mim_measure m ON m.id = q.value;

CREATE TABLE root(id INTEGER PRIMARY KEY);
INSERT INTO root SELECT parent FROM usage EXCEPT SELECT child FROM usage;

CREATE TABLE subzone(parent INTEGER, child INTEGER, PRIMARY KEY (parent, child)) WITHOUT ROWID;
INSERT OR IGNORE INTO subzone
SELECT p.value, c.value FROM mim_parent_zone p CROSS JOIN mim_child_zone c ON c.id = p.id;

CREATE TEMP TABLE member(grp INTEGER, item INTEGER, PRIMARY KEY (grp, item)) WITHOUT ROWID;
INSERT OR IGNORE INTO member
SELECT g.value, i.value FROM mim_assigned_group g CROSS JOIN mim_assigned_item i ON i.id = g.id;

CREATE TABLE location(zone INTEGER, item INTEGER, PRIMARY KEY (zone, item)) WITHOUT ROWID;
INSERT OR IGNORE INTO location
SELECT z.item, i.item FROM mim_in_zone g
CROSS JOIN member z ON z.grp = g.id
CROSS JOIN mim_view_context c ON c.id = z.item
CROSS JOIN mim_context_name n ON n.id = c.value AND n.value = 'zone definition'
CROSS JOIN member i ON i.grp = g.id AND i.item <> z.item;

CREATE TEMP TABLE placed(id INTEGER PRIMARY KEY, carrier INTEGER, connector INTEGER, name TEXT);
INSERT OR IGNORE INTO placed
SELECT g.id, i.item, c.item, g.value FROM mim_occurrence_name g
CROSS JOIN member c ON c.grp = g.id
CROSS JOIN mim_connector d ON d.id = c.item
CROSS JOIN member i ON i.grp = g.id AND i.item <> c.item;

CREATE TABLE occurrence(carrier INTEGER, id INTEGER, connector INTEGER, name TEXT,
    PRIMARY KEY (carrier, id)) WITHOUT ROWID;
INSERT INTO occurrence SELECT carrier, id, connector, name FROM placed;

-- An end is a connector on a usage of the assembly or, with no usage, on the assembly itself.
CREATE TEMP TABLE wire_end(connection INTEGER, marker TEXT, assembly INTEGER, usage INTEGER,
    connector INTEGER, PRIMARY KEY (connection, marker)) WITHOUT ROWID;
INSERT OR IGNORE INTO wire_end
SELECT c.value, m.value, coalesce(p.value, placed.carrier), p.id, placed.connector FROM mim_end_marker m
CROSS JOIN mim_end_connection c ON c.id = m.id
CROSS JOIN mim_end_occurrence o ON o.id = m.id
CROSS JOIN placed ON placed.id = o.value
LEFT JOIN mim_parent p ON p.id = placed.carrier;

CREATE TABLE wire(assembly INTEGER, id INTEGER, usage_a INTEGER, connector_a INTEGER,
    usage_b INTEGER, connector_b INTEGER, PRIMARY KEY (assembly, id)) WITHOUT ROWID;
INSERT INTO wire
SELECT a.assembly, a.connection, a.usage, a.connector, b.usage, b.connector FROM wire_end a
CROSS JOIN wire_end b ON b.connection = a.connection AND b.marker = 'connected'
WHERE a.marker = 'connecting';

CREATE TEMP VIEW words AS
SELECT s.id, s.value AS serial, i.value AS product FROM mim_serial s
JOIN mim_of_product p ON p.id = s.id JOIN mim_product_id i ON i.id = p.value;

CREATE TABLE made(id INTEGER PRIMARY KEY, serial TEXT, product TEXT);
INSERT INTO made SELECT * FROM words WHERE id IN (SELECT id FROM mim_realized);

CREATE TABLE origin(id INTEGER PRIMARY KEY, serial TEXT, product TEXT);
INSERT INTO origin
SELECT * FROM words WHERE id IN (SELECT id FROM mim_design UNION SELECT id FROM mim_planned);

CREATE TABLE step(later INTEGER, earlier INTEGER, is_made INTEGER,
    PRIMARY KEY (later, earlier)) WITHOUT ROWID;
INSERT OR IGNORE INTO step
SELECT l.value, e.value, l.value IN (SELECT id FROM made) FROM mim_earlier e
CROSS JOIN origin ON origin.id = e.value
CROSS JOIN mim_later l ON l.id = e.id;
CREATE INDEX forwards ON step(earlier, is_made, later);
