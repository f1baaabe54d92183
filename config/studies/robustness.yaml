# The simulated planets of the targets `robustness` and `results/spins.md`, as studies to copy and
# change. Each study's name is a target.
inputs: bundled # so nothing is downloaded
studies:
  pure:
    simulation: # the paper's methods, at the paper's settings
      l1tsv: {lambda_x: 10^2, scale_to_data: false, start: paper}
      trace: {scale_to_data: false, start: paper}
      tikhonov: {scale_to_data: false, start: paper}
      fractional: {replicates: 8}
    vary:
      method: [fractional, l1tsv, trace, tikhonov]
    table: cases/pure.csv
    planets: 1

  varied: # mixed, or with two or four surfaces, or with a rare one
    simulation: {method: fractional, fractional: {replicates: 8}}
    table: cases/varied.csv
    planets: 1

  cloudy:
    simulation: {fractional: {replicates: 8}}
    vary:
      method: [fractional, l1tsv]
    table: cases/cloudy.csv
    planets: 1

  clear-spins:
    simulation: {method: fractional}
    vary:
      hide_spin: [true, false]
    table: cases/clear-spins.csv
    planets: 1

  cloudy-spins:
    simulation: &hidden {method: fractional, hide_spin: true}
    table: cases/cloudy-spins.csv
    planets: 1

  featureless:
    simulation: *hidden
    table: cases/featureless.csv
    planets: 1
