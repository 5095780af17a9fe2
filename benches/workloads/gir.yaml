# The API of GLib, GObject and Gio: no DTD or XSD, types inside types, and one element (doc, parameter) on many paths.
documents: ["documents/*.gir"]
namespaces:
  g: "http://www.gtk.org/introspection/core/1.0"
  c: "http://www.gtk.org/introspection/c/1.0"
queries:
  - name: symbol
    xpath: //*[@c:identifier = $symbol]
    params: {symbol: [g_file_query_info, g_hash_table_insert, g_object_ref]}
    weight: 30
  - name: methods_of
    xpath: /g:repository/g:namespace/g:class[@name = $class]/g:method
    params: {class: [Application, Socket]}
    columns: {name: "@name", symbol: "@c:identifier", returns: g:return-value/g:type/@name, since: "@version"}
    weight: 25
  - name: parameters_of
    xpath: //g:method[@c:identifier = $symbol]/g:parameters/g:parameter
    params: {symbol: [g_file_copy, g_socket_receive_message]}
    columns: {name: "@name", type: g:type/@c:type, transfer: "@transfer-ownership", doc: g:doc}
    weight: 25
  - name: takers_of_type
    xpath: //g:parameter[.//g:type/@name = $type]
    params: {type: [SocketAddress, DBusMessage]}
    columns: {library: /g:repository/g:namespace/@name, function: ../../@name, parameter: "@name"}
    weight: 10
  - name: values_between
    xpath: //g:enumeration[@name = $enum]/g:member[@value >= $low and @value <= $high]
    params: {enum: [IOErrorEnum, UnicodeScript], low: [10, 40], high: [20, 60]}
    columns: {symbol: "@c:identifier", value: "@value"}
    weight: 5
  - name: search
    xpath: //g:function[contains(g:doc, $word)]/@c:identifier
    params: {word: [Base-64, symbolic link]}
    weight: 5
  - name: new_in
    xpath: count(//g:method[@version = $version])
    params: {version: ["2.66", "2.72"]}
    weight: 2
  - name: deprecated_classes
    xpath: //g:class[g:method/@deprecated = "1"]/@name
