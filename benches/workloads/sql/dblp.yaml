# The DBLP queries with parameters, as SQL on the element views. Where the XPath gives whole records, this gives their
# key and title. benches/sql_forms.py adds the schema and the documents.
queries:
  - name: titles_by_year_and_word
    sql: |
      SELECT t.value FROM v_inproceedings r
      JOIN v_year y ON y.xml_parent = r.xml_id JOIN v_title t ON t.xml_parent = r.xml_id
      WHERE y.value = :year AND t.value LIKE '%' || :word || '%' ORDER BY t.xml_id
  - name: articles_by_author
    sql: |
      SELECT r.key, t.value FROM v_article r
      JOIN v_author a ON a.xml_parent = r.xml_id JOIN v_title t ON t.xml_parent = r.xml_id
      WHERE a.value = :who ORDER BY r.xml_id
  - name: either_author
    sql: |
      SELECT t.value AS title, y.value AS year FROM v_author a
      JOIN v_title t ON t.xml_parent = a.xml_parent JOIN v_year y ON y.xml_parent = a.xml_parent
      WHERE a.value IN (:a, :b) ORDER BY t.xml_id
  - name: title_prefix
    sql: |
      SELECT t.value FROM v_title t JOIN v_year y ON y.xml_parent = t.xml_parent
      WHERE y.value BETWEEN 1995 AND 2005 AND t.value >= :prefix AND t.value < :prefix || '~' ORDER BY t.xml_id
  - name: citing
    sql: |
      SELECT r.key FROM v_cite c JOIN v_article r ON r.xml_id = c.xml_parent WHERE c.value = :key
      UNION ALL SELECT r.key FROM v_cite c JOIN v_inproceedings r ON r.xml_id = c.xml_parent WHERE c.value = :key
      UNION ALL SELECT r.key FROM v_cite c JOIN v_book r ON r.xml_id = c.xml_parent WHERE c.value = :key
  - name: by_key
    sql: |
      SELECT t.value FROM v_article r JOIN v_title t ON t.xml_parent = r.xml_id WHERE r.key = :key
      UNION ALL SELECT t.value FROM v_inproceedings r JOIN v_title t ON t.xml_parent = r.xml_id WHERE r.key = :key
      UNION ALL SELECT t.value FROM v_book r JOIN v_title t ON t.xml_parent = r.xml_id WHERE r.key = :key
  - name: venue_listing
    sql: |
      SELECT t.value AS title,
        (SELECT a.value FROM v_author a WHERE a.xml_parent = r.xml_id ORDER BY a.xml_id LIMIT 1) AS first_author,
        (SELECT p.value FROM v_pages p WHERE p.xml_parent = r.xml_id) AS pages,
        (SELECT e.value FROM v_ee e WHERE e.xml_parent = r.xml_id ORDER BY e.xml_id LIMIT 1) AS link
      FROM v_inproceedings r JOIN v_booktitle b ON b.xml_parent = r.xml_id
      JOIN v_year y ON y.xml_parent = r.xml_id JOIN v_title t ON t.xml_parent = r.xml_id
      WHERE b.value = :venue AND y.value = :year ORDER BY r.xml_id
