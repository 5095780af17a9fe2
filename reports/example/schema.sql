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

-- Every column of every element view.
CREATE TABLE xml_columns (
  view_name TEXT NOT NULL,
  namespace TEXT,            -- Of the view's element, or NULL
  element TEXT NOT NULL,     -- Its local name
  column_name TEXT NOT NULL,
  path TEXT                  -- XPath from the element, or NULL for a column that every view has
);
INSERT INTO xml_columns VALUES
  ('v_bibliography', NULL, 'bibliography', 'xml_id', NULL),
  ('v_bibliography', NULL, 'bibliography', 'xml_last', NULL),
  ('v_bibliography', NULL, 'bibliography', 'xml_parent', NULL),
  ('v_bibliography', NULL, 'bibliography', 'xml_document', NULL),
  ('v_bibliography', NULL, 'bibliography', 'xml_path', NULL),
  ('v_book', NULL, 'book', 'xml_id', NULL),
  ('v_book', NULL, 'book', 'xml_last', NULL),
  ('v_book', NULL, 'book', 'xml_parent', NULL),
  ('v_book', NULL, 'book', 'xml_document', NULL),
  ('v_book', NULL, 'book', 'xml_path', NULL),
  ('v_book', NULL, 'book', 'key', '@key'),
  ('v_book', NULL, 'book', 'title', 'title'),
  ('v_book', NULL, 'book', 'year', 'year'),
  ('v_book', NULL, 'book', 'language', 'language'),
  ('v_book', NULL, 'book', 'note', 'note'),
  ('v_article', NULL, 'article', 'xml_id', NULL),
  ('v_article', NULL, 'article', 'xml_last', NULL),
  ('v_article', NULL, 'article', 'xml_parent', NULL),
  ('v_article', NULL, 'article', 'xml_document', NULL),
  ('v_article', NULL, 'article', 'xml_path', NULL),
  ('v_article', NULL, 'article', 'key', '@key'),
  ('v_article', NULL, 'article', 'title', 'title'),
  ('v_article', NULL, 'article', 'year', 'year'),
  ('v_article', NULL, 'article', 'language', 'language'),
  ('v_article', NULL, 'article', 'journal', 'journal'),
  ('v_article', NULL, 'article', 'note', 'note'),
  ('v_author', NULL, 'author', 'xml_id', NULL),
  ('v_author', NULL, 'author', 'xml_last', NULL),
  ('v_author', NULL, 'author', 'xml_parent', NULL),
  ('v_author', NULL, 'author', 'xml_document', NULL),
  ('v_author', NULL, 'author', 'xml_path', NULL),
  ('v_author', NULL, 'author', 'value', '.'),
  ('v_subject', NULL, 'subject', 'xml_id', NULL),
  ('v_subject', NULL, 'subject', 'xml_last', NULL),
  ('v_subject', NULL, 'subject', 'xml_parent', NULL),
  ('v_subject', NULL, 'subject', 'xml_document', NULL),
  ('v_subject', NULL, 'subject', 'xml_path', NULL),
  ('v_subject', NULL, 'subject', 'value', '.'),
  ('v_note', NULL, 'note', 'xml_id', NULL),
  ('v_note', NULL, 'note', 'xml_last', NULL),
  ('v_note', NULL, 'note', 'xml_parent', NULL),
  ('v_note', NULL, 'note', 'xml_document', NULL),
  ('v_note', NULL, 'note', 'xml_path', NULL),
  ('v_note', NULL, 'note', 'value', '.'),
  ('v_copy', NULL, 'copy', 'xml_id', NULL),
  ('v_copy', NULL, 'copy', 'xml_last', NULL),
  ('v_copy', NULL, 'copy', 'xml_parent', NULL),
  ('v_copy', NULL, 'copy', 'xml_document', NULL),
  ('v_copy', NULL, 'copy', 'xml_path', NULL),
  ('v_copy', NULL, 'copy', 'shelf', '@shelf'),
  ('v_copy', NULL, 'copy', 'loans', '@loans'),
  ('v_copy', NULL, 'copy', 'status', '@status'),
  ('v_em', NULL, 'em', 'xml_id', NULL),
  ('v_em', NULL, 'em', 'xml_last', NULL),
  ('v_em', NULL, 'em', 'xml_parent', NULL),
  ('v_em', NULL, 'em', 'xml_document', NULL),
  ('v_em', NULL, 'em', 'xml_path', NULL),
  ('v_em', NULL, 'em', 'value', '.');

-- One row for each <bibliography>, wherever it is stored.
CREATE VIEW v_bibliography AS
SELECT bibliography.xml_id,
  bibliography.xml_last,
  CAST(NULL AS INTEGER) AS xml_parent,
  CAST((
    SELECT xml_document.name
    FROM xml_document
    WHERE xml_document.xml_id <= bibliography.xml_id
    ORDER BY xml_document.xml_id DESC
    LIMIT 1) AS TEXT) AS xml_document,
  CAST('/bibliography' AS TEXT) AS xml_path
FROM bibliography;

-- One row for each <book>, wherever it is stored.
CREATE VIEW v_book AS
SELECT book.xml_id,
  book.xml_last,
  book.xml_parent,
  CAST((
    SELECT xml_document.name
    FROM xml_document
    WHERE xml_document.xml_id <= book.xml_id
    ORDER BY xml_document.xml_id DESC
    LIMIT 1) AS TEXT) AS xml_document,
  CAST('/bibliography/book' AS TEXT) AS xml_path,
  book.key,
  book.title,
  book.year,
  book.language,
  book.note
FROM book;

-- One row for each <article>, wherever it is stored.
CREATE VIEW v_article AS
SELECT article.xml_id,
  article.xml_last,
  article.xml_parent,
  CAST((
    SELECT xml_document.name
    FROM xml_document
    WHERE xml_document.xml_id <= article.xml_id
    ORDER BY xml_document.xml_id DESC
    LIMIT 1) AS TEXT) AS xml_document,
  CAST('/bibliography/article' AS TEXT) AS xml_path,
  article.key,
  article.title,
  article.year,
  article.language,
  article.journal,
  article.note
FROM article;

-- One row for each <author>, wherever it is stored.
CREATE VIEW v_author AS
SELECT author2.xml_id,
  author2.xml_last,
  author2.xml_parent,
  CAST((
    SELECT xml_document.name
    FROM xml_document
    WHERE xml_document.xml_id <= author2.xml_id
    ORDER BY xml_document.xml_id DESC
    LIMIT 1) AS TEXT) AS xml_document,
  author2.xml_path,
  author2.value
FROM (
  SELECT CAST((book.xml_id + coalesce(book.xml_positions ->> 0, 1)) AS INTEGER) AS xml_id,
    CAST((book.xml_id + coalesce(book.xml_positions ->> 0, 1) + coalesce(book.xml_positions ->> 7, 0)) AS INTEGER) AS xml_last,
    book.xml_id AS xml_parent,
    CAST('/bibliography/book/author' AS TEXT) AS xml_path,
    book.author AS value
  FROM book
  UNION ALL
  SELECT author.xml_id,
    CAST(coalesce(author.xml_last, author.xml_id) AS INTEGER) AS xml_last,
    author.xml_parent,
    CAST(CASE
      WHEN author.xml_path = 4 THEN '/bibliography/book/author'
      ELSE '/bibliography/article/author' END AS TEXT) AS xml_path,
    author.value
  FROM author) AS author2;

-- One row for each <subject>, wherever it is stored.
CREATE VIEW v_subject AS
SELECT subject2.xml_id,
  subject2.xml_last,
  subject2.xml_parent,
  CAST((
    SELECT xml_document.name
    FROM xml_document
    WHERE xml_document.xml_id <= subject2.xml_id
    ORDER BY xml_document.xml_id DESC
    LIMIT 1) AS TEXT) AS xml_document,
  subject2.xml_path,
  subject2.value
FROM (
  SELECT CAST((book.xml_id + coalesce(book.xml_positions ->> 4, 5)) AS INTEGER) AS xml_id,
    CAST((book.xml_id + coalesce(book.xml_positions ->> 4, 5) + coalesce(book.xml_positions ->> 11, 0)) AS INTEGER) AS xml_last,
    book.xml_id AS xml_parent,
    CAST('/bibliography/book/subject' AS TEXT) AS xml_path,
    book.subject AS value
  FROM book
  UNION ALL
  SELECT subject.xml_id,
    CAST(coalesce(subject.xml_last, subject.xml_id) AS INTEGER) AS xml_last,
    subject.xml_parent,
    CAST(CASE
      WHEN subject.xml_path = 8 THEN '/bibliography/book/subject'
      ELSE '/bibliography/article/subject' END AS TEXT) AS xml_path,
    subject.value
  FROM subject) AS subject2;

-- One row for each <note>, wherever it is stored.
CREATE VIEW v_note AS
SELECT note.xml_id,
  note.xml_last,
  note.xml_parent,
  CAST((
    SELECT xml_document.name
    FROM xml_document
    WHERE xml_document.xml_id <= note.xml_id
    ORDER BY xml_document.xml_id DESC
    LIMIT 1) AS TEXT) AS xml_document,
  note.xml_path,
  note.value
FROM (
  SELECT CAST((book.xml_id + coalesce(book.xml_positions ->> 5, 0)) AS INTEGER) AS xml_id,
    CAST((book.xml_id + coalesce(book.xml_positions ->> 5, 0) + coalesce(book.xml_positions ->> 6, 0)) AS INTEGER) AS xml_last,
    book.xml_id AS xml_parent,
    CAST('/bibliography/book/note' AS TEXT) AS xml_path,
    book.note AS value
  FROM book
  WHERE book.note IS NOT NULL
  UNION ALL
  SELECT CAST((article.xml_id + coalesce(article.xml_positions ->> 4, 0)) AS INTEGER) AS xml_id,
    CAST((article.xml_id
        + coalesce(article.xml_positions ->> 4, 0)
        + coalesce(article.xml_positions ->> 5, 0)) AS INTEGER) AS xml_last,
    article.xml_id AS xml_parent,
    CAST('/bibliography/article/note' AS TEXT) AS xml_path,
    article.note AS value
  FROM article
  WHERE article.note IS NOT NULL) AS note;

-- One row for each <copy>, wherever it is stored.
CREATE VIEW v_copy AS
SELECT copy.xml_id,
  CAST(coalesce(copy.xml_last, copy.xml_id) AS INTEGER) AS xml_last,
  copy.xml_parent,
  CAST((
    SELECT xml_document.name
    FROM xml_document
    WHERE xml_document.xml_id <= copy.xml_id
    ORDER BY xml_document.xml_id DESC
    LIMIT 1) AS TEXT) AS xml_document,
  CAST('/bibliography/book/copy' AS TEXT) AS xml_path,
  copy.shelf,
  copy.loans,
  copy.status
FROM copy;

-- One row for each <em>, wherever it is stored.
CREATE VIEW v_em AS
SELECT once.xml_id,
  once.xml_last,
  once.xml_parent,
  CAST((
    SELECT xml_document.name
    FROM xml_document
    WHERE xml_document.xml_id <= once.xml_id
    ORDER BY xml_document.xml_id DESC
    LIMIT 1) AS TEXT) AS xml_document,
  once.xml_path,
  once.value
FROM (
  SELECT DISTINCT em.xml_id,
    CAST(coalesce(em.xml_last, em.xml_id) AS INTEGER) AS xml_last,
    CAST(coalesce((
        SELECT book.xml_id + coalesce(book.xml_positions ->> 5, 0)
        FROM book
        WHERE em.xml_parent = book.xml_id),
      (
        SELECT article.xml_id + coalesce(article.xml_positions ->> 4, 0)
        FROM article
        WHERE em.xml_parent = article.xml_id),
      em.xml_parent) AS INTEGER) AS xml_parent,
    CAST(CASE
      WHEN em.xml_path = 17 THEN '/bibliography/book/note/em'
      ELSE '/bibliography/article/note/em' END AS TEXT) AS xml_path,
    em.xml_id AS xml_row,
    em.value
  FROM em) AS once;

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
