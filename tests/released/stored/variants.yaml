format: atmo-variants/1
variants:
  today: []
  double: [{double_track: [A, C]}]
