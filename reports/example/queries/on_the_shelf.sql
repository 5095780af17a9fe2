-- on_the_shelf: /bibliography/book[title = $title]/copy[@status = "in"]/@shelf
-- Parameter :title is $title; bind it as text.
SELECT copy.shelf AS value
FROM book
JOIN copy ON copy.xml_parent = book.xml_id
WHERE book.title = :title AND copy.status = 'in'
ORDER BY copy.xml_id;
