# Unicode's locale data: a DTD of 300 elements that lets nearly all repeat, with ANY content and defaulted attributes.
schema: common/dtd/ldml.dtd
documents: ["common/main/*.xml"]
queries:
  - name: territory_name
    xpath: /ldml[identity/language/@type = $language]/localeDisplayNames/territories/territory[@type = $territory]
    params: {language: [de, ja], territory: [CH, BR]}
    columns: {name: ".", variant: "@alt"}
    weight: 30
  - name: month_names
    xpath: /ldml[identity/language/@type = $language]/dates/calendars/calendar[@type = "gregorian"]/months/monthContext[@type = "format"]/monthWidth[@type = $width]/month
    params: {language: [fr, ru], width: [wide, abbreviated]}
    columns: {number: "@type", name: "."}
    weight: 25
  - name: currency_everywhere
    xpath: //currency[@type = $code]
    params: {code: [CHF, INR]}
    columns: {language: /ldml/identity/language/@type, region: /ldml/identity/territory/@type, name: "displayName[not(@count)]", symbol: symbol}
    weight: 15
  - name: date_formats
    xpath: /ldml[identity/language/@type = $language]//calendar[@type = $calendar]/dateFormats
    params: {language: [es, ja], calendar: [gregorian, buddhist]}
    weight: 15
  - name: zone_of_city
    xpath: //zone[exemplarCity = $city]
    params: {city: [Wien, Londres]}
    columns: {zone: "@type", language: /ldml/identity/language/@type}
    weight: 10
  - name: eras_between
    xpath: /ldml[identity/language/@type = $language]//calendar[@type = "japanese"]/eras/eraAbbr/era[@type >= $first and @type <= $last]/text()
    params: {language: [ja, zh], first: [232, 200], last: [236, 220]}
    weight: 3
  - name: search_units
    xpath: //unit[contains(displayName, $word)]
    params: {word: [Meile, gallon]}
    columns: {unit: "@type", length: ../@type, name: displayName}
    weight: 3
  - name: unconfirmed
    xpath: count(//*[@draft = "unconfirmed"])
