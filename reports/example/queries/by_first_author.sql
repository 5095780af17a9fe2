-- by_first_author: /bibliography/book[author[1] = $author]
-- Column title: title
-- Column year: year
-- Column subject: subject[1]
-- Parameter :author is $author; bind it as text.
SELECT book.title,
  coalesce(book.xml_spellings ->> '$."year"', CAST(book.year AS TEXT)) AS year,
  book.subject
FROM book
WHERE book.author = :author
ORDER BY book.xml_id;
