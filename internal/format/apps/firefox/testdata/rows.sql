-- sqlite3 rows.db < rows.sql
-- The small pages give a deep tree, and texts on both sides of each size at which a row overflows.
PRAGMA page_size = 512;
CREATE TABLE things (
    number INTEGER, -- a comment, with a comma
    price DECIMAL(5, 2),
    "text" TEXT
);
WITH RECURSIVE each(n) AS (VALUES (0) UNION ALL SELECT n + 1 FROM each WHERE n < 119)
INSERT INTO things
SELECT (n - 60) * (1 << (n % 57)), 0.5, substr(printf('%.1300c', 'x'), 1, 420 + n * 7) || n FROM each;
ALTER TABLE things ADD COLUMN later;
INSERT INTO things VALUES (1, NULL, 'last', x'00ff');
