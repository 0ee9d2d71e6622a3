-- Input for sqlite3: load, index, join, update and delete, in memory.
CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT, price INTEGER);
CREATE TABLE sale (id INTEGER PRIMARY KEY, item INTEGER REFERENCES item, day INTEGER, note TEXT);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200)
INSERT INTO item SELECT i, printf('item %d', i * 7919 % 1000), 50 + i * 37 % 900 FROM n;
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000)
INSERT INTO sale SELECT i, 1 + i * i % 200, i % 365, printf('%.*c', i * 13 % 300, 'x') FROM n;
CREATE INDEX sale_by_item ON sale (item, day);
SELECT name, count(*), sum(price) FROM sale JOIN item ON item.id = sale.item
GROUP BY name ORDER BY 3 DESC LIMIT 10;
SELECT day / 30, length(group_concat(note)) FROM sale GROUP BY 1;
UPDATE sale SET note = upper(note) || ' (returned)' WHERE id % 9 = 0;
DELETE FROM sale WHERE day < 100;
SELECT item, day, rank() OVER (PARTITION BY item ORDER BY day) FROM sale WHERE item < 20;
VACUUM;
