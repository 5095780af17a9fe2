# A library's statistics: few questions, each about the whole collection. Compare lookups.yaml.
schema: ../schemas/bibliography.dtd
documents: [samples/bibliography.xml]
scale: 2000
queries:
  - name: loans_by_year
    xpath: /bibliography/book
    columns: {year: year, copies: count(copy), loans: sum(copy/@loans)}
    ordered: false
    weight: 10
  - name: loans_in_language
    xpath: sum(/bibliography/book[language = $language]/copy/@loans)
    params: {language: [en, fr, de]}
    weight: 5
  - name: articles_on_subject
    xpath: count(/bibliography/article[subject = $subject])
    params: {subject: [physics, logic]}
    weight: 5
  - name: lost_copies
    xpath: count(//copy[@status = "lost"])
