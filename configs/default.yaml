format: atmo-config/1
base: best
