# Bach's chorales in MusicXML: a schema of 400 elements, repeated choices whose order matters, and many small rows.
schema: schemas/musicxml.xsd
documents: ["documents/*.xml"]
queries:
  - name: parts_of
    xpath: /score-partwise[work/work-title = $work]/part-list/score-part
    params: {work: [bwv302.mxl, bwv347.mxl]}
    columns: {id: "@id", name: part-name, program: midi-instrument/midi-program}
    weight: 20
  - name: measure
    xpath: /score-partwise[work/work-title = $work]/part/measure[@number = $number]
    params: {work: [bwv302.mxl, bwv347.mxl], number: ["3", "8"]}
    weight: 30
  - name: melody
    xpath: /score-partwise[work/work-title = $work]/part[@id = "P1"]/measure/note[pitch]
    params: {work: [bwv302.mxl, bwv347.mxl]}
    columns: {measure: ../@number, step: pitch/step, alter: pitch/alter, octave: pitch/octave, duration: duration}
    weight: 25
  - name: works_in_key
    xpath: /score-partwise[.//key[fifths = $fifths and mode = $mode]]/work/work-title/text()
    params: {fifths: [2, -2], mode: [major, minor]}
    weight: 10
  - name: settings_of_syllable
    xpath: //note[lyric/text = $syllable]
    params: {syllable: [Gott, Herr]}
    columns: {work: /score-partwise/work/work-title, measure: "ancestor::measure/@number", step: pitch/step, octave: pitch/octave}
    weight: 10
  - name: notes_in_range
    xpath: count(//note[pitch/octave >= $low and pitch/octave <= $high and pitch/step = $step])
    params: {low: [5, 1], high: [6, 2], step: [G, E]}
    weight: 3
  - name: search_lyrics
    xpath: //lyric[contains(text, $letters)]
    params: {letters: [Chri, Sün]}
    columns: {work: /score-partwise/work/work-title, text: text}
    weight: 3
  - name: fermatas
    xpath: count(//note[notations/fermata])
