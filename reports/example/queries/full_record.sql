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
  book2.xml_id,
  0 AS xml_rank,
  book2.xml_last,
  book2.xml_positions,
  book2.xml_spellings,
  book2.key,
  book2.author,
  book2.title,
  book2.year,
  book2.language,
  book2.subject,
  book2.note
FROM xml_selection
CROSS JOIN book AS book2
WHERE xml_selection.xml_home = 0 AND book2.xml_id = xml_selection.xml_row
UNION ALL
SELECT 1,
  xml_selection2.xml_key,
  article2.xml_id,
  0,
  article2.xml_last,
  article2.xml_positions,
  article2.xml_spellings,
  article2.key,
  article2.title,
  article2.year,
  article2.language,
  article2.journal,
  article2.note,
  NULL
FROM xml_selection AS xml_selection2
CROSS JOIN article AS article2
WHERE xml_selection2.xml_home = 1 AND article2.xml_id = xml_selection2.xml_row
UNION ALL
SELECT 2,
  xml_selection3.xml_key,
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
FROM xml_selection AS xml_selection3
CROSS JOIN xml_node
WHERE xml_node.xml_id BETWEEN xml_selection3.xml_id AND xml_selection3.xml_last
  AND (xml_node.xml_id > xml_selection3.xml_id OR xml_node.xml_rank > 0)
UNION ALL
SELECT 3,
  xml_selection4.xml_key,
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
FROM xml_selection AS xml_selection4
CROSS JOIN author
WHERE xml_selection4.xml_last > xml_selection4.xml_id
  AND author.xml_id BETWEEN xml_selection4.xml_id + 1 AND xml_selection4.xml_last
UNION ALL
SELECT 4,
  xml_selection5.xml_key,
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
FROM xml_selection AS xml_selection5
CROSS JOIN subject
WHERE xml_selection5.xml_last > xml_selection5.xml_id
  AND subject.xml_id BETWEEN xml_selection5.xml_id + 1 AND xml_selection5.xml_last
UNION ALL
SELECT 5,
  xml_selection6.xml_key,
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
FROM xml_selection AS xml_selection6
CROSS JOIN em
WHERE xml_selection6.xml_last > xml_selection6.xml_id
  AND em.xml_id BETWEEN xml_selection6.xml_id + 1 AND xml_selection6.xml_last
UNION ALL
SELECT 6,
  xml_selection7.xml_key,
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
FROM xml_selection AS xml_selection7
CROSS JOIN copy
WHERE xml_selection7.xml_last > xml_selection7.xml_id
  AND copy.xml_id BETWEEN xml_selection7.xml_id + 1 AND xml_selection7.xml_last
ORDER BY 2, 3, 4;
