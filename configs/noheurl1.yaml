format: atmo-config/1
# No overlap index in layer 1.
base: best
set: {beta_l1: 0}
