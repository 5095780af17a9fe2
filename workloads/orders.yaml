# An order feed with a namespace and no schema: one is inferred from the sample.
documents: ["samples/orders-*.xml"]
namespaces: {o: "urn:example:orders"}
scale: 5000
space_limit: 500 MB
queries:
  - name: find_order
    xpath: /o:feed/o:order[@number = $number]
    params: {number: [A-1007, A-1064]}
    weight: 50
  - name: customer_history
    xpath: //o:order[o:customer = $customer]
    params: {customer: [40012, 40031]}
    columns: {number: "@number", first_item: "o:line[1]/o:sku", total: o:total}
    weight: 20
  - name: large_open_orders
    xpath: //o:order[@status = "open" and o:total > 300]
    columns: {number: "@number", city: o:address/o:city, lines: count(o:line)}
    ordered: false
  - name: units_sold
    xpath: sum(//o:line[o:sku = $sku]/o:quantity)
    params: {sku: [LAMP-20, TAPE-50]}
writes:
  - {insert: /o:feed/o:order, weight: 10}
