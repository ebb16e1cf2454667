format: atmo-variants/1
variants:
  next:
    - add_groups:
        - id: express
          line: X2
          names: [201, 203, 205, 207]
          from: City
          to: Cape
          stops: [Sands]
          departure: "08:19"
          every: 60
          until: "11:19"
          return: "08:49"
          names_return: [202, 204, 206, 208]
          turnaround: 5 min
