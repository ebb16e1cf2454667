format: atmo-variants/1
variants:
  single: []
  double: [{double_track: [Dale, Voss]}]
