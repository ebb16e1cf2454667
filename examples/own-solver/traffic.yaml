format: atmo-variants/1
variants:
  every-120: [{groups: [up, down], set: {period: 7200}}]
  every-105: [{groups: [up, down], set: {period: 6300}}]
  every-90: []
  every-75: [{groups: [up, down], set: {period: 4500}}]
