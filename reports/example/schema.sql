-- The design as JSON, which `advise load` stores so that the database describes itself.
CREATE TABLE xml_design (
  format_version INTEGER PRIMARY KEY,
  design TEXT NOT NULL
);

-- The loaded documents.
CREATE TABLE xml_document (
  xml_id INTEGER PRIMARY KEY,
  xml_last INTEGER NOT NULL,
  xml_root INTEGER NOT NULL,
  name TEXT NOT NULL UNIQUE,
  doctype TEXT
);

-- What no column holds: comments, pieces of mixed text, namespaces, rare elements.
CREATE TABLE xml_node (
  xml_id INTEGER NOT NULL,
  xml_rank INTEGER NOT NULL,
  xml_parent INTEGER NOT NULL,
  xml_last INTEGER NOT NULL,
  xml_path INTEGER NOT NULL,      -- The path of the element that the node is or belongs to. The end of schema.sql lists the codes.
  kind TEXT NOT NULL,
  namespace TEXT,
  name TEXT,
  value TEXT,
  PRIMARY KEY (xml_id, xml_rank)
) WITHOUT ROWID;

-- /bibliography
CREATE TABLE bibliography (
  xml_id INTEGER PRIMARY KEY,
  xml_parent INTEGER NOT NULL REFERENCES xml_document DEFERRABLE INITIALLY DEFERRED,
  xml_last INTEGER NOT NULL
);

-- /bibliography/book
CREATE TABLE book (
  xml_id INTEGER PRIMARY KEY,
  xml_parent INTEGER NOT NULL REFERENCES bibliography DEFERRABLE INITIALLY DEFERRED,
  xml_last INTEGER NOT NULL,
  key TEXT NOT NULL,          -- /bibliography/book/@key
  author TEXT NOT NULL,       -- /bibliography/book/author[1]
  title TEXT NOT NULL,        -- /bibliography/book/title
  year INTEGER,               -- /bibliography/book/year
  language TEXT NOT NULL,     -- /bibliography/book/language
  subject TEXT NOT NULL,      -- /bibliography/book/subject[1]
  note TEXT,                  -- /bibliography/book/note
  xml_positions TEXT,
  xml_spellings TEXT
);

-- /bibliography/book/author, /bibliography/article/author
CREATE TABLE author (
  xml_id INTEGER PRIMARY KEY,
  xml_parent INTEGER NOT NULL,
  xml_last INTEGER,
  xml_path INTEGER NOT NULL,   -- 4 = /bibliography/book/author
                               -- 11 = /bibliography/article/author
  value TEXT NOT NULL          -- author
);

-- /bibliography/book/subject, /bibliography/article/subject
CREATE TABLE subject (
  xml_id INTEGER PRIMARY KEY,
  xml_parent INTEGER NOT NULL,
  xml_last INTEGER,
  xml_path INTEGER NOT NULL,   -- 8 = /bibliography/book/subject
                               -- 15 = /bibliography/article/subject
  value TEXT NOT NULL          -- subject
);

-- /bibliography/book/note/em, /bibliography/article/note/em
CREATE TABLE em (
  xml_id INTEGER PRIMARY KEY,
  xml_parent INTEGER NOT NULL,
  xml_last INTEGER,
  xml_path INTEGER NOT NULL,   -- 17 = /bibliography/book/note/em
                               -- 19 = /bibliography/article/note/em
  value TEXT NOT NULL          -- em
);

-- /bibliography/book/copy
CREATE TABLE copy (
  xml_id INTEGER PRIMARY KEY,
  xml_parent INTEGER NOT NULL REFERENCES book DEFERRABLE INITIALLY DEFERRED,
  xml_last INTEGER,
  shelf TEXT NOT NULL,        -- /bibliography/book/copy/@shelf
  loans INTEGER,              -- /bibliography/book/copy/@loans
  status TEXT,                -- /bibliography/book/copy/@status
  xml_spellings TEXT
);

-- /bibliography/article
CREATE TABLE article (
  xml_id INTEGER PRIMARY KEY,
  xml_parent INTEGER NOT NULL REFERENCES bibliography DEFERRABLE INITIALLY DEFERRED,
  xml_last INTEGER NOT NULL,
  key TEXT NOT NULL,          -- /bibliography/article/@key
  title TEXT NOT NULL,        -- /bibliography/article/title
  year INTEGER,               -- /bibliography/article/year
  language TEXT NOT NULL,     -- /bibliography/article/language
  journal TEXT NOT NULL,      -- /bibliography/article/journal
  note TEXT,                  -- /bibliography/article/note
  xml_positions TEXT,
  xml_spellings TEXT
);

-- The codes of xml_path:
-- 0 = /
-- 1 = /bibliography
-- 2 = /bibliography/book
-- 3 = /bibliography/article
-- 4 = /bibliography/book/author
-- 5 = /bibliography/book/title
-- 6 = /bibliography/book/year
-- 7 = /bibliography/book/language
-- 8 = /bibliography/book/subject
-- 9 = /bibliography/book/note
-- 10 = /bibliography/book/copy
-- 11 = /bibliography/article/author
-- 12 = /bibliography/article/title
-- 13 = /bibliography/article/year
-- 14 = /bibliography/article/language
-- 15 = /bibliography/article/subject
-- 16 = /bibliography/article/journal
-- 17 = /bibliography/book/note/em
-- 18 = /bibliography/article/note
-- 19 = /bibliography/article/note/em
-- 24 = /bibliography/book/author[1]
-- 28 = /bibliography/book/subject[1]
