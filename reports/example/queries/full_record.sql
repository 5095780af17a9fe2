-- full_record: /bibliography/*[@key = $key]
-- Parameter :key is $key; bind it as text.
-- The rows are the content of the selected nodes; `advise query` turns them back into XML.
-- They come by `result`, one for each node, and then in document order (`xml_id`, `xml_rank`).
-- `shape` says what the columns after these four hold:
--   0: the result, from book (xml_last, xml_positions, xml_spellings, key, author, title, year, language, subject, note)
--   1: the result, from article (xml_last, xml_positions, xml_spellings, key, title, year, language, journal, note)
--   2: inside the result, from xml_node (xml_last, xml_path, name, namespace, value, kind)
--   3: inside the result, from author (xml_last, xml_path, value)
--   4: inside the result, from subject (xml_last, xml_path, value)
--   5: inside the result, from em (xml_last, xml_path, value)
--   6: inside the result, from copy (xml_last, xml_spellings, shelf, loans, status)
WITH xml_selection AS MATERIALIZED (
  SELECT book.xml_id AS xml_key, book.xml_id, book.xml_last, book.xml_id AS xml_row, 0 AS xml_home
  FROM book
  WHERE book.key = :key
  UNION ALL
  SELECT article.xml_id AS xml_key,
    article.xml_id,
    article.xml_last,
    article.xml_id AS xml_row,
    1 AS xml_home
  FROM article
  WHERE article.key = :key
)
SELECT 0 AS shape,
  xml_selection.xml_key AS result,
  selection_book.xml_id,
  0 AS xml_rank,
  selection_book.xml_last,
  selection_book.xml_positions,
  selection_book.xml_spellings,
  selection_book.key,
  selection_book.author,
  selection_book.title,
  selection_book.year,
  selection_book.language,
  selection_book.subject,
  selection_book.note
FROM xml_selection
CROSS JOIN book AS selection_book
WHERE xml_selection.xml_home = 0 AND selection_book.xml_id = xml_selection.xml_row
UNION ALL
SELECT 1,
  article_selection.xml_key,
  selection_article.xml_id,
  0,
  selection_article.xml_last,
  selection_article.xml_positions,
  selection_article.xml_spellings,
  selection_article.key,
  selection_article.title,
  selection_article.year,
  selection_article.language,
  selection_article.journal,
  selection_article.note,
  NULL
FROM xml_selection AS article_selection
CROSS JOIN article AS selection_article
WHERE article_selection.xml_home = 1 AND selection_article.xml_id = article_selection.xml_row
UNION ALL
SELECT 2,
  node_selection.xml_key,
  xml_node.xml_id,
  xml_node.xml_rank,
  xml_node.xml_last,
  xml_node.xml_path,
  xml_node.name,
  xml_node.namespace,
  xml_node.value,
  xml_node.kind,
  NULL,
  NULL,
  NULL,
  NULL
FROM xml_selection AS node_selection
CROSS JOIN xml_node
WHERE xml_node.xml_id BETWEEN node_selection.xml_id AND node_selection.xml_last
  AND (xml_node.xml_id > node_selection.xml_id OR xml_node.xml_rank > 0)
UNION ALL
SELECT 3,
  author_selection.xml_key,
  author.xml_id,
  0,
  author.xml_last,
  author.xml_path,
  author.value,
  NULL,
  NULL,
  NULL,
  NULL,
  NULL,
  NULL,
  NULL
FROM xml_selection AS author_selection
CROSS JOIN author
WHERE author_selection.xml_last > author_selection.xml_id
  AND author.xml_id BETWEEN author_selection.xml_id + 1 AND author_selection.xml_last
UNION ALL
SELECT 4,
  subject_selection.xml_key,
  subject.xml_id,
  0,
  subject.xml_last,
  subject.xml_path,
  subject.value,
  NULL,
  NULL,
  NULL,
  NULL,
  NULL,
  NULL,
  NULL
FROM xml_selection AS subject_selection
CROSS JOIN subject
WHERE subject_selection.xml_last > subject_selection.xml_id
  AND subject.xml_id BETWEEN subject_selection.xml_id + 1 AND subject_selection.xml_last
UNION ALL
SELECT 5,
  em_selection.xml_key,
  em.xml_id,
  0,
  em.xml_last,
  em.xml_path,
  em.value,
  NULL,
  NULL,
  NULL,
  NULL,
  NULL,
  NULL,
  NULL
FROM xml_selection AS em_selection
CROSS JOIN em
WHERE em_selection.xml_last > em_selection.xml_id
  AND em.xml_id BETWEEN em_selection.xml_id + 1 AND em_selection.xml_last
UNION ALL
SELECT 6,
  copy_selection.xml_key,
  copy.xml_id,
  0,
  copy.xml_last,
  copy.xml_spellings,
  copy.shelf,
  copy.loans,
  copy.status,
  NULL,
  NULL,
  NULL,
  NULL,
  NULL
FROM xml_selection AS copy_selection
CROSS JOIN copy
WHERE copy_selection.xml_last > copy_selection.xml_id
  AND copy.xml_id BETWEEN copy_selection.xml_id + 1 AND copy_selection.xml_last
ORDER BY 2, 3, 4;
