# Security checks in OVAL 5.11: a schema of two dozen namespaces, substitution groups, wildcards and nested criteria.
schema: schemas/oval/5.11/oval-definitions-schema.xsd
documents: ["documents/*.xml"]
namespaces:
  d: "http://oval.mitre.org/XMLSchema/oval-definitions-5"
  ind: "http://oval.mitre.org/XMLSchema/oval-definitions-5#independent"
queries:
  - name: definition
    xpath: /d:oval_definitions/d:definitions/d:definition[@id = $id]
    params: {id: ["oval:ssg-sshd_disable_root_login:def:1", "oval:ssg-restrict_serial_port_logins:def:1"]}
    weight: 25
  - name: checks_of_rule
    xpath: //d:definition[d:metadata/d:reference/@ref_id = $rule]
    params: {rule: [sshd_disable_empty_passwords, package_audit_installed]}
    columns: {id: "@id", class: "@class", title: d:metadata/d:title, platform: d:metadata/d:affected/d:platform}
    weight: 25
  - name: uses_of_test
    xpath: //d:criterion[@test_ref = $test]
    params: {test: ["oval:ssg-test_serial_ports_etc_securetty:tst:1", "oval:ssg-test_chronyd_remote_server:tst:1"]}
    columns: {definition: "ancestor::d:definition/@id", platform: "ancestor::d:definition/d:metadata/d:affected/d:platform", comment: "@comment"}
    weight: 15
  - name: test
    xpath: /d:oval_definitions/d:tests/*[@id = $id]
    params: {id: ["oval:ssg-test_chronyd_remote_server:tst:1", "oval:ssg-test_package_audit_installed:tst:1"]}
    weight: 20
  - name: patterns_for_file
    xpath: //ind:textfilecontent54_object[ind:filepath = $file]
    params: {file: [/etc/login.defs, /etc/passwd]}
    columns: {id: "@id", pattern: ind:pattern, instance: ind:instance}
    weight: 10
  - name: search
    xpath: //d:definition[contains(d:metadata/d:description, $word)]
    params: {word: [umask, GRUB]}
    columns: {id: "@id", title: d:metadata/d:title}
    weight: 5
  - name: dependants
    xpath: count(//d:definition[.//d:extend_definition/@definition_ref = $id])
    params: {id: ["oval:ssg-sshd_required_or_unset:def:1", "oval:ssg-audit_rules_auditctl:def:1"]}
    weight: 5
  - name: large_definitions
    xpath: //d:definition[count(.//d:criterion) > 5]/@id
