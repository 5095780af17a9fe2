# The clinical queries, as SQL on the element views. Where the XPath gives a section's narrative, this gives its title.
# benches/sql_forms.py adds the schema and the documents.
queries:
  - name: find_patient
    sql: |
      SELECT (SELECT i.extension FROM v_id i WHERE i.xml_parent = r.xml_id ORDER BY i.xml_id LIMIT 1) AS mrn,
        r.patient_birth_time_value AS born, r.patient_administrative_gender_code_code AS sex
      FROM v_family f JOIN v_patient_role r ON f.xml_id BETWEEN r.xml_id AND r.xml_last WHERE f.value = :family
  - name: cohort
    sql: |
      SELECT DISTINCT s.xml_document FROM v_value v JOIN v_section s ON v.xml_id BETWEEN s.xml_id AND s.xml_last
      WHERE v.code = :snomed AND s.code_code = '11450-4'
  - name: labs_over
    sql: |
      SELECT o.xml_document, o.effective_time_value, v.value, v.unit
      FROM v_observation o JOIN v_value v ON v.xml_parent = o.xml_id
      WHERE o.code_code = :loinc AND CAST(v.value AS REAL) > :limit
  - name: meds_of
    sql: |
      SELECT m.consumable_manufactured_material_code_display_name AS drug, m.route_code_code AS route
      FROM v_family f JOIN v_clinical_document d ON f.xml_id BETWEEN d.xml_id AND d.xml_last
      JOIN v_section s ON s.xml_id BETWEEN d.xml_id AND d.xml_last
      JOIN v_substance_administration m ON m.xml_id BETWEEN s.xml_id AND s.xml_last
      WHERE f.value = :family AND s.code_code = '10160-0'
  - name: section_text
    sql: |
      SELECT s.title FROM v_family f JOIN v_clinical_document d ON f.xml_id BETWEEN d.xml_id AND d.xml_last
      JOIN v_section s ON s.xml_id BETWEEN d.xml_id AND d.xml_last WHERE f.value = :family AND s.code_code = :code
  - name: encounters_between
    sql: SELECT count(*) FROM v_encounter WHERE effective_time_value >= :from AND effective_time_value < :to
