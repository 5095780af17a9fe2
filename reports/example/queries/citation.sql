-- citation: /bibliography/book[@key = $key]
-- Column author: author[1]
-- Column title: title
-- Column year: year
-- Parameter :key is $key; bind it as text.
SELECT book.author,
  book.title,
  coalesce(book.xml_spellings ->> '$."year"', CAST(book.year AS TEXT)) AS year
FROM book
WHERE book.key = :key
ORDER BY book.xml_id;
