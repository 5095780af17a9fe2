# A library's catalogue: many small questions, each about a few works. Compare analytics.yaml.
schema: ../schemas/bibliography.dtd
documents: [samples/bibliography.xml]
scale: 2000
queries:
  - name: citation
    xpath: /bibliography/book[@key = $key]
    params: {key: [austen1813, darwin1859, grimm1812]}
    columns: {author: "author[1]", title: title, year: year}
    weight: 100
  - name: by_first_author
    xpath: /bibliography/book[author[1] = $author]
    params: {author: [Mary Shelley, Jules Verne]}
    columns: {title: title, year: year, subject: "subject[1]"}
    weight: 30
  - name: on_the_shelf
    xpath: /bibliography/book[title = $title]/copy[@status = "in"]/@shelf
    params: {title: [Middlemarch, Germinal]}
    weight: 30
  - name: full_record
    xpath: /bibliography/*[@key = $key]
    params: {key: [mendel1866, shelley1818]}
    weight: 10
